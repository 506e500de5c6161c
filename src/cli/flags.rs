//! The commands and their flags.

use clap::{Args, Parser, Subcommand, ValueEnum};
use dioterm::{Engine, Method, Show, Target};
use std::ffi::OsString;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  dio eval -e 'count { 1 <= d <= n : d | n }' n=1..12
  dio explain tau.dio n=12
  dio check tau.dio n=1..30
  dio compile tau.dio --to latex --standalone -o tau.tex

Exit status:
  0  done
  1  a failed check, a broken claim or an undefined value
  2  a wrong call or source
  3  over a limit, or with --strict a check that was done only in part";

/// Compiles exponential Diophantine equations to closed arithmetic terms that count their solutions
#[derive(Parser)]
#[command(name = "dio", version, after_help = EXAMPLES, max_term_width = 110, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Evaluate the compiled term, exactly
    #[command(
        after_help = "Examples:\n  dio eval omega.dio n=1..16\n  dio eval -e 'sum { 1 <= d <= n : d | n } (d)' n=1..20 --format bfile"
    )]
    Eval(Eval),
    /// Print the term
    #[command(
        after_help = "Examples:\n  dio compile omega.dio --to maple -o omega.mpl\n  dio compile omega.dio --to latex --stage polynomial"
    )]
    Compile(Compile),
    /// Test a def against enumeration, or a rel against its meaning
    #[command(
        after_help = "Examples:\n  dio check tau.dio\n  dio check tau.dio --against b000005.txt\n  dio check relations.dio --def quotient x=0..9 y=1..9"
    )]
    Check(Check),
    /// Show each count's unknowns, witnesses, equations and size
    #[command(after_help = "Examples:\n  dio explain tau.dio n=12\n  dio explain tau.dio n=6 --svg tau.svg")]
    Explain(Explain),
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args)]
pub struct Source {
    /// A .dio file or - for standard input, then arguments: n=12, n=2^10, n=1..16 or n=3,5,8; a lone parameter needs no n=
    #[arg(value_name = "SOURCE ARGS", value_hint = clap::ValueHint::FilePath)]
    pub words: Vec<OsString>,
    /// Take the source from TEXT: items, or one expression whose free names are its parameters
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
    /// The item to use [default: the last]
    #[arg(long, value_name = "NAME")]
    pub def: Option<String>,
    /// The edition of a source that does not say; in 2, `/` is exact and unknowns may be negative
    #[arg(long, value_name = "1|2", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=2))]
    pub edition: u8,
    /// How each count becomes a term
    #[arg(long, value_enum, default_value_t = MethodFlag::Auto)]
    pub method: MethodFlag,
    /// Take the term with the fewest operations that can be found; it has the same values
    #[arg(long)]
    pub short: bool,
}

#[derive(Args)]
pub struct Resources {
    /// Take `u` and `nonnegative` on trust
    #[arg(long)]
    pub unchecked: bool,
    /// The most threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub threads: Option<u16>,
    /// The most memory for numbers, such as 500M or 4G [default: half of what the process has free]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<u64>,
    /// The most bits of a W or a table, such as 2^45 or 2e13 [default: 2^42; for check, 2^36]
    #[arg(long, value_name = "N", value_parser = amount)]
    pub max_bits: Option<u64>,
}

#[derive(Args)]
pub struct Eval {
    #[command(flatten)]
    pub source: Source,
    /// How the values are printed
    #[arg(long, value_enum, default_value_t = Format::Table)]
    pub format: Format,
    /// How the term is evaluated
    #[arg(long, value_enum, default_value_t = EngineFlag::Auto)]
    pub engine: EngineFlag,
    /// For an item that is one count, print W or hw(W) in its place
    #[arg(long, value_enum)]
    pub show: Option<ShowFlag>,
    /// Evaluate the term with every built-in expanded
    #[arg(long)]
    pub pure: bool,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Compile {
    #[command(flatten)]
    pub source: Source,
    /// The output language
    #[arg(long, value_enum, default_value_t = TargetFlag::Text)]
    pub to: TargetFlag,
    /// Write to FILE once the output is complete; never to a source
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Leave only numbers, parameters, + - *, floor division, mod and powers
    #[arg(long)]
    pub pure: bool,
    /// What to print
    #[arg(long, value_enum, default_value_t = Stage::Term)]
    pub stage: Stage,
    /// Print W in place of the term: one expression, with exact / and no guards, for a computer algebra system
    #[arg(long, value_enum, conflicts_with = "stage")]
    pub show: Option<CompiledShow>,
    /// Write everything out in full, without A, C and G
    #[arg(long)]
    pub expand: bool,
    /// For LaTeX, print a whole document
    #[arg(long)]
    pub standalone: bool,
    /// For LaTeX, print the formula alone, without the definition and its equations
    #[arg(long)]
    pub no_statement: bool,
    /// The name of the emitted function [default: the item's, changed if the target reserves it]
    #[arg(long, value_name = "F")]
    pub name: Option<String>,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub source: Source,
    /// Compare the definition and the term with the values in an OEIS b-file
    #[arg(long, value_name = "FILE")]
    pub against: Option<PathBuf>,
    /// With --against, the most time for the definition, and for the term
    #[arg(long, value_name = "N", default_value_t = 10, requires = "against", value_parser = clap::value_parser!(u32).range(1..))]
    pub seconds: u32,
    /// Exit with status 3 if anything was checked only in part
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub source: Source,
    /// How the explanation is printed
    #[arg(long, value_enum, default_value_t = ExplainFormat::Text)]
    pub format: ExplainFormat,
    /// Count the operations of the term with every built-in expanded
    #[arg(long)]
    pub pure: bool,
    /// Print what each stage makes: the meaning, the core form, the plan and the term
    #[arg(long, conflicts_with_all = ["format", "svg"])]
    pub steps: bool,
    /// Draw a small W, at one set of arguments, into FILE
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    /// A line for each value
    Json,
    Csv,
    /// The OEIS's "n a(n)"
    Bfile,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ExplainFormat {
    #[value(alias = "table")]
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Stage {
    /// The expanded P of each count
    Polynomial,
    Term,
}

/// A flag's values, each with the library's value of the same name.
macro_rules! mirror {
    ($flag:ident => $library:ident { $($(#[$help:meta])* $variant:ident),* }) => {
        #[derive(Clone, Copy, ValueEnum)]
        pub enum $flag { $($(#[$help])* $variant),* }

        impl From<$flag> for $library {
            fn from(flag: $flag) -> $library {
                match flag { $($flag::$variant => $library::$variant),* }
            }
        }
    };
}

mirror!(TargetFlag => Target { Text, Latex, Maple, Pari, Python, Wolfram, Dot, Json });
mirror!(MethodFlag => Method {
    /// A cube where that is small enough, and otherwise layers
    Auto,
    /// One number W, with a cell for each point of the unknowns and their witnesses
    Cube,
    /// Tables that each span only the unknowns that they need
    Layers
});
mirror!(CompiledShow => Show { W });
mirror!(ShowFlag => Show { W, Weight });
mirror!(EngineFlag => Engine {
    /// The fastest way to evaluate the term; never direct
    Auto,
    /// W a piece at a time, never held whole
    Stream,
    /// The term node by node, on GMP
    Gmp,
    /// The term node by node, on num-bigint
    Portable,
    /// No term: enumerate the points
    Direct
});

/// `1000`, `2^42` or `1.6e13`. What is too large for 64 bits stands for no limit.
fn amount(text: &str) -> Result<u64, String> {
    let text = text.replace('_', "");
    let power = |(base, exponent): (&str, &str)| Some(base.parse::<u64>().ok()?.saturating_pow(exponent.parse().ok()?));
    let rounded = || text.parse::<f64>().ok().filter(|value| *value >= 0.0).map(|value| value as u64);
    text.parse()
        .ok()
        .or_else(|| text.split_once('^').and_then(power))
        .or_else(rounded)
        .ok_or_else(|| "write a number such as 1000000, 2^45 or 2e13".into())
}

/// Bytes, with K, M, G or T for powers of 1024; `B` and `iB` may follow.
fn size(text: &str) -> Result<u64, String> {
    let upper = text.to_uppercase();
    let bare = upper.trim_end_matches('B').trim_end_matches('I');
    let malformed = || "write a size such as 500M or 4G".to_owned();
    match bare.chars().last().and_then(|unit| "KMGT".find(unit)) {
        Some(unit) => {
            let count = bare[..bare.len() - 1]
                .trim()
                .parse::<f64>()
                .ok()
                .filter(|count| *count >= 0.0)
                .ok_or_else(malformed)?;
            Ok((count * 1024f64.powi(unit as i32 + 1)) as u64)
        }
        None => amount(bare.trim()).map_err(|_| malformed()),
    }
}
