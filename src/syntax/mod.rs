//! From bytes to a tree with spans, in which every name is resolved.

mod arithmetic;
pub mod ast;
mod binders;
mod conditions;
mod decode;
mod items;
mod names;
mod parse;
mod sources;

pub use items::{Input, is_item_start, load, standard_library};
pub use names::{canonical_name, closest, is_name};
pub use sources::Sources;
