//! Constants that can be listed, with their names and their docs.

/// A number with a name, for generated code and tables.
#[derive(Clone, Copy, Debug)]
pub struct Named {
    /// The constant's name.
    pub name: &'static str,
    /// Its value.
    pub value: usize,
    /// Its doc comment.
    pub doc: &'static str,
}

/// Declares constants, and lists them in `ALL`.
macro_rules! named {
    ($($(#[doc = $doc:literal])+ $name:ident = $value:expr;)+) => {
        $($(#[doc = $doc])+ pub const $name: usize = $value;)+
        /// Every named number of this module.
        pub const ALL: &[$crate::Named] = &[
            $($crate::Named { name: stringify!($name), value: $name, doc: concat!($($doc),+) }),+
        ];
    };
}
pub(crate) use named;
