//! The simulated firm's and exchange's own codec. It shares nothing with the gate's decoders.

pub mod ilink;
pub mod mdp;

/// A value as SBE lays it out.
pub trait Primitive: Sized {
    const ZERO: Self;
    fn write(&self, out: &mut Vec<u8>);
    /// Takes it from the start of `bytes`.
    fn read(bytes: &mut &[u8]) -> Option<Self>;
}

impl<const N: usize> Primitive for [u8; N] {
    const ZERO: Self = [0; N];

    fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        bytes.split_off(..N)?.try_into().ok()
    }
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Primitive for $integer {
            const ZERO: Self = 0;

            fn write(&self, out: &mut Vec<u8>) {
                self.to_le_bytes().write(out);
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                Primitive::read(bytes).map(Self::from_le_bytes)
            }
        }
    )*};
}
integers!(u8, u16, u32, u64, i64);

/// A root block or an entry, with the groups that follow it.
pub trait Block: Sized {
    const LENGTH: u16;
    const SCHEMA_AND_VERSION: [u16; 2];
    /// `None` for an entry.
    const TEMPLATE: Option<u16>;
    fn write(&self, out: &mut Vec<u8>);
    fn read(bytes: &mut &[u8], length: u16) -> Option<Self>;

    fn with_header(&self, mut out: Vec<u8>) -> Vec<u8> {
        let header = [Self::LENGTH].into_iter().chain(Self::TEMPLATE).chain(Self::SCHEMA_AND_VERSION);
        for word in header {
            word.write(&mut out);
        }
        self.write(&mut out);
        let length = out.len() as u16;
        out[..2].copy_from_slice(&length.to_le_bytes());
        out
    }

    /// As an iLink frame.
    fn frame(&self) -> Vec<u8> {
        self.with_header(vec![0, 0, 0xfe, 0xca])
    }

    /// As a message of an MDP packet.
    fn message(&self) -> Vec<u8> {
        self.with_header(vec![0, 0])
    }

    /// `None` unless the iLink frame is just this message.
    fn from_frame(mut frame: &[u8]) -> Option<Self> {
        let [_, _, length, template, _, _] = [(); 6].map(|()| u16::read(&mut frame));
        (template == Self::TEMPLATE)
            .then(|| Self::read(&mut frame, length?))
            .flatten()
            .filter(|_| frame.is_empty())
    }
}

pub fn has_frame(stream: &[u8]) -> bool {
    u16::read(&mut &stream[..]).is_some_and(|length| usize::from(length) <= stream.len())
}

/// Takes the first iLink frame out of a stream, once all of it is there.
pub fn take_frame(stream: &mut Vec<u8>) -> Option<Vec<u8>> {
    let length = usize::from(u16::read(&mut &stream[..])?);
    (length <= stream.len()).then(|| stream.drain(..length).collect())
}

pub fn padded<const N: usize>(text: &str) -> [u8; N] {
    std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0))
}

pub fn unpadded(bytes: &[u8]) -> String {
    bytes.iter().take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}

/// A struct is its name, its template if it is a message, its length, its fields with their nulls, and its
/// groups with the lengths of their headers. Its default has each optional field absent.
macro_rules! structs {
    ($schema:literal, $version:literal; $(
        $name:ident $(= $template:literal)?, $length:literal { $($field:ident: $kind:ty $(| $null:literal)?,)* }
        [$($group:ident: $entry:ident / $header:literal,)*];
    )*) => {$(
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            $(pub $field: $kind,)*
            $(pub $group: Vec<$entry>,)*
        }

        // Not every struct has an optional field.
        #[allow(clippy::derivable_impls)]
        impl Default for $name {
            fn default() -> Self {
                Self { $($field: [$($null,)? <$kind as $crate::sbe::Primitive>::ZERO][0],)* $($group: Vec::new(),)* }
            }
        }

        impl $crate::sbe::Block for $name {
            const LENGTH: u16 = $length;
            const SCHEMA_AND_VERSION: [u16; 2] = [$schema, $version];
            const TEMPLATE: Option<u16> = [$(Some($template),)? None][0];

            fn write(&self, out: &mut Vec<u8>) {
                let end = out.len() + usize::from(Self::LENGTH);
                $($crate::sbe::Primitive::write(&self.$field, out);)*
                out.resize(end, 0);
                $(
                    out.extend($entry::LENGTH.to_le_bytes().into_iter().chain([0; $header - 3]).chain([self.$group.len() as u8]));
for entry in self.$group.iter() {
entry.write(out);
}
                )*
            }

            fn read(bytes: &mut &[u8], length: u16) -> Option<Self> {
                let _block = &mut bytes.split_off(..length.into())?;
                Some(Self {
                    $($field: $crate::sbe::Primitive::read(_block)?,)*
                    $($group: {
                        let [low, high, .., count]: [u8; $header] = $crate::sbe::Primitive::read(bytes)?;
                        (0..count).map(|_| $entry::read(bytes, u16::from_le_bytes([low, high]))).collect::<Option<_>>()?
                    },)*
                })
            }
        }
    )*};
}
use structs;
