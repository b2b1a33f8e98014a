//! Makes Globex's messages, for the demo's capture and for tests.
//!
//! Only the fields that the gate reads are filled in, and the others are zero. The tests that use
//! CME's schemas check what is made here with an outside decoder.

mod block;
pub mod ilink;
pub mod mdp;
pub mod secdef;
