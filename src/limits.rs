//! The limits past which a job is refused, or a check left undone. The first line of each comment is its row in
//! docs/limits.md, and a test keeps the two in step.

/// Bits of a W.
pub const W_BITS: u64 = 1 << 42;
/// Bits of a W, whatever `--max-bits` says.
pub const MOST_W_BITS: u64 = 1 << 62;
/// Bits of a W that `check` streams.
pub const CHECK_W_BITS: u64 = 1 << 36;
/// Bits of a W that `check` also computes node by node; fewer in a term of over 64 nodes.
pub const PRINTED_W_BITS: u64 = 1 << 26;
/// Bits of one number that is held whole.
/// GMP aborts near 2^37.
pub const INTEGER_BITS: u64 = 1 << 36;
/// Bits of one number in `direct`, and of a witness in `check`.
pub const DIRECT_BITS: u64 = 1 << 28;
/// Points that `direct` visits for one value.
/// The fuzzer would take a long enumeration for a hang.
pub const POINTS: u64 = if cfg!(fuzzing) { 10_000 } else { 1_000_000_000 };
/// Evaluations of monomials to verify a `u` or a `nonnegative`.
pub const CLAIM_STEPS: u64 = 50_000_000;
/// Calls of relations and formulas that `check` tests for one value.
pub const RELATION_CALLS: usize = 50_000;
/// Steps of the search for other solutions of one such call.
pub const SEARCH_STEPS: u64 = 300_000;
/// Steps of all those searches for one value.
pub const ALL_SEARCH_STEPS: u64 = 3_000_000;
/// Size of a file.
pub const FILE_BYTES: usize = 16 << 20;
/// Symbols in a file; an opening bracket or a comma counts as four.
pub const SYMBOLS: usize = 2_500_000;
/// Digits of a number in the source.
pub const DIGITS: usize = 100_000;
/// Files of a program.
pub const FILES: usize = 256;
/// Brackets, powers and signs inside one another.
pub const NESTING: usize = 500;
/// Counts inside one another.
/// A term keeps one bit for each level.
pub const COUNT_NESTING: usize = 32;
/// Depth of definitions and expressions together, and uses of `with` in one definition.
pub const DEPTH: usize = 10_000;
/// Index of a first value of a recurrence.
pub const RECURRENCE: u64 = 200;
/// Order of a recurrence: the steps that it reaches back.
pub const ORDER: u64 = 200;
/// Calls of definitions for one value.
pub const CALLS: usize = 1_000_000;
/// Unknowns of a count, witnesses included.
pub const UNKNOWNS: usize = 1000;
/// Equations of a count.
pub const EQUATIONS: usize = 20_000;
/// Degree of P in one unknown, and r in `G(r, q, t)`.
pub const DEGREE: u32 = 1000;
/// Degree r of a G_r whose closed form is printed.
/// It has (r + 1)^2 terms.
pub const PRINTED_DEGREE: u32 = 256;
/// Monomials of a polynomial.
pub const MONOMIALS: usize = 300_000;
/// Products of monomials while expanding.
pub const PRODUCTS: u64 = if cfg!(fuzzing) { 30_000 } else { 2_000_000 };
/// Steps of one search for the bound of a bare unknown.
pub const BOUND_STEPS: u32 = 1_000_000;
/// Nodes of the term's graph.
pub const NODES: usize = 1_500_000;
/// Nodes that `--short` tries all its rewrites on, over all rounds; after that it only tidies the term.
pub const SHORTENED_NODES: usize = 4000;
/// Text of the parts of a W that is printed as one expression.
pub const EXPRESSION_BYTES: usize = 64 << 20;
/// Stack that the library reserves for its work.
/// `DEPTH` and `NESTING` fit well inside it.
pub const STACK_BYTES: usize = 256 << 20;
