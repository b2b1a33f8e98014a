//! Discovery and mapping, on a fake sysfs tree whose `resource0` is a plain file.

use limitgate_abi::{IDENTITY, VERSION};
use limitgate_driver::pci::{self, Access, Function, Link};
use limitgate_driver::{Bus, Card, Error};
use std::fs;
use std::path::PathBuf;
use tempfile::TempDir;

struct Tree(TempDir);

impl Tree {
    fn new(registers: &[u32]) -> Self {
        let tree = Self(TempDir::new().unwrap());
        fs::create_dir_all(tree.file("")).unwrap();
        fs::write(tree.file("vendor"), "0x10ee\n").unwrap();
        fs::write(tree.file("device"), "0x9034\n").unwrap();
        let mut config = [0_u8; 256];
        config[..8].copy_from_slice(&[0xee, 0x10, 0x34, 0x90, 2, 0, 0x10, 0]);
        config[0x13] = 0xf0;
        config[0x34] = 0x40;
        config[0x40] = 0x10;
        config[0x52] = 0x43;
        fs::write(tree.file("config"), config).unwrap();
        let mut window: Vec<u8> = registers.iter().flat_map(|word| word.to_le_bytes()).collect();
        window.resize(4096, 0);
        fs::write(tree.file("resource0"), window).unwrap();
        tree
    }

    fn file(&self, name: &str) -> PathBuf {
        self.0.path().join("bus/pci/devices/0000:03:00.0").join(name)
    }

    fn function(&self) -> Function {
        pci::find(self.0.path(), 0x10ee, 0x9034).unwrap().remove(0)
    }

    fn refusal(&self) -> String {
        self.function().map(Access::Owner).and_then(Card::open).err().unwrap().to_string()
    }
}

const CARD: &[u32] = &[IDENTITY, VERSION, 1024];

#[test]
fn a_function_is_found_by_its_ids_and_decoded() {
    let tree = Tree::new(CARD);
    let config = tree.function().config.unwrap();
    assert_eq!((config.vendor, config.device, config.window), (0x10ee, 0x9034, 4096));
    assert_eq!(config.link, Some(Link { generation: 3, lanes: 4 }));
    assert!(pci::find(tree.0.path(), 0x10ee, 0x9035).unwrap().is_empty());
    assert!(pci::find(&tree.file("nowhere"), 0x10ee, 0x9034).unwrap().is_empty());
}

#[test]
fn a_stranger_with_the_same_ids_is_refused_and_never_written_to() {
    for (registers, advice) in [
        (&[0x1234][..], "not a limitgate card"),
        (&[u32::MAX], "gone"),
        (&[IDENTITY, 0x2_0001], "version 2.1"),
        (&[IDENTITY, VERSION, 1000], "impossible capacity"),
    ] {
        let tree = Tree::new(registers);
        let files = || ["resource0", "config"].map(|name| fs::read(tree.file(name)).unwrap());
        let before = files();
        assert!(tree.refusal().contains(advice), "{}", tree.refusal());
        assert_eq!(files(), before);
    }
}

#[test]
fn a_card_has_one_owner_and_any_number_of_visitors() {
    let tree = Tree::new(CARD);
    let owner = tree.function().map(Access::Owner).unwrap();
    assert!(tree.refusal().contains("in use"));
    assert!(tree.function().map(Access::Visitor).is_ok());
    drop(owner);
    assert!(tree.function().map(Access::Owner).is_ok());
}

#[test]
fn decoding_off_and_another_driver_each_say_what_to_do() {
    let tree = Tree::new(CARD);
    let mut config = fs::read(tree.file("config")).unwrap();
    config[4] = 0;
    fs::write(tree.file("config"), config).unwrap();
    assert!(tree.refusal().contains("/enable"));
    std::os::unix::fs::symlink("../../drivers/xdma", tree.file("driver")).unwrap();
    assert!(tree.refusal().contains("/drivers/xdma/unbind"));
}

#[test]
fn an_access_outside_the_window_is_an_error() {
    let tree = Tree::new(CARD);
    let mut bus = tree.function().map(Access::Owner).unwrap();
    assert!(matches!(bus.read(4096), Err(Error::Offset(_))));
    assert!(matches!(bus.write(2, 0), Err(Error::Offset(_))));
    bus.write(4092, 7).unwrap();
    assert_eq!(bus.read(4092).unwrap(), 7);
}

#[test]
fn a_card_that_never_answers_times_out() {
    let tree = Tree::new(CARD);
    let mut card = Card::open(tree.function().map(Access::Owner).unwrap()).unwrap();
    assert!(matches!(card.clear(), Err(Error::Timeout(_))));
}
