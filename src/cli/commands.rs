//! Each command, on the library's public API.

use crate::flags::{Cli, Command, Compile, Eval, Explain, ExplainFormat, Format, Stage};
use crate::output::{Failure, Outcome, print, print_soon, report};
use crate::save::save;
use crate::subject::Subject;
use crate::table::{BfileIndex, Table, json_arguments};
use clap::CommandFactory;
use dioterm::{CompileOptions, Show, Target};
use serde_json::json;

fn eval(flags: Eval) -> Outcome {
    let subject = Subject::open(flags.source)?;
    let mut options = subject.options(&flags.resources);
    (options.engine, options.show, options.pure) =
        (flags.engine.into(), flags.show.map_or(Show::Value, Into::into), flags.pure);
    let (grid, parameters) = (subject.item.arguments(&subject.words)?, subject.item.parameters());
    if flags.format == Format::Bfile && parameters.len() != 1 {
        return Err(Failure::Call("a b-file lists a sequence, so the item needs exactly one parameter".into()));
    }
    let title = match options.show {
        Show::W => "W".to_owned(),
        Show::Weight => "hw(W)".to_owned(),
        _ => format!("{}({})", subject.item.name(), parameters.join(", ")),
    };
    let mut table = Table::new(flags.format, parameters, grid.widths(), title);
    let mut index = BfileIndex::default();
    for arguments in grid {
        let pairs = arguments.pairs();
        if flags.format == Format::Bfile {
            index.next(&pairs[0].1).iter().for_each(|warning| report(warning));
        }
        let value = subject.work(|| subject.label(&arguments), |item| item.eval(&arguments, &options))?;
        print_soon(&table.row(pairs, &value))?;
    }
    Ok(())
}

fn compile(flags: Compile) -> Outcome {
    let (subject, mut options) = (Subject::open(flags.source)?, CompileOptions::default());
    (options.target, options.polynomial, options.name) =
        (flags.to.into(), flags.stage == Stage::Polynomial, flags.name);
    (options.pure, options.expand, options.standalone) = (flags.pure, flags.expand, flags.standalone);
    (options.no_statement, options.show) = (flags.no_statement, flags.show.map_or(Show::Value, Into::into));
    if let Some(word) = subject.words.first() {
        return Err(Failure::Call(format!("`compile` prints the term for all arguments, and takes no `{word}`")));
    }
    if options.standalone && options.target != Target::Latex {
        return Err(Failure::Call("--standalone goes with --to latex".into()));
    }
    let text = subject.work(|| "compiling".to_owned(), |item| item.compile(&options))?;
    flags.output.map_or_else(|| print(&text), |path| save(&path, &text, &subject.files))
}

fn explain(flags: Explain) -> Outcome {
    let subject = Subject::open(flags.source)?;
    if flags.steps {
        if let Some(word) = subject.words.first() {
            return Err(Failure::Call(format!(
                "the steps are the same for all arguments, so --steps takes no `{word}`"
            )));
        }
        return print(&subject.work(|| "compiling".to_owned(), |item| item.steps(flags.pure))?);
    }
    let has_arguments = !subject.words.is_empty() || subject.item.parameters().is_empty() || flags.svg.is_some();
    let grid = has_arguments.then(|| subject.item.arguments(&subject.words)).transpose()?;
    if let Some((path, mut grid)) = flags.svg.as_ref().zip(grid.clone()) {
        let arguments = grid.next().filter(|_| grid.next().is_none());
        let arguments =
            arguments.ok_or_else(|| Failure::Call("--svg draws one W, so give each parameter one value".into()))?;
        save(path, &subject.item.picture(&arguments)?, &subject.files)?;
    }
    for (index, arguments) in grid.into_iter().flatten().map(Some).chain((!has_arguments).then_some(None)).enumerate() {
        let explanation =
            subject.work(|| "compiling".to_owned(), |item| item.explain(arguments.as_ref(), flags.pure))?;
        if flags.format == ExplainFormat::Text {
            let heading = arguments
                .as_ref()
                .filter(|_| !subject.words.is_empty())
                .map(|arguments| format!("For {}:\n\n", subject.label(arguments)));
            print(&format!("{}{}{explanation}\n", if index > 0 { "\n" } else { "" }, heading.unwrap_or_default()))?;
            continue;
        }
        let count = |count: &dioterm::CountSummary| {
            let method = if count.method == dioterm::Method::Layers { "layers" } else { "cube" };
            json!({"name": count.name, "method": method, "unknowns": count.unknowns, "monomials": count.monomials, "w_bits": count.w_bits})
        };
        let mut line = json!({"operations": explanation.operations, "counts": explanation.counts.iter().map(count).collect::<Vec<_>>()});
        // The arguments are shown only where they tell the lines apart.
        if let Some(arguments) =
            arguments.filter(|_| subject.words.iter().any(|word| word.contains("..") || word.contains(',')))
        {
            line["args"] = json_arguments(&arguments.pairs());
        }
        print(&format!("{line}\n"))?;
    }
    Ok(())
}

/// One page, with a section for each command.
fn manual() -> std::io::Result<Vec<u8>> {
    let (mut cli, mut page) = (Cli::command().disable_help_subcommand(true), Vec::new());
    cli.build();
    clap_mangen::Man::new(cli.clone()).render(&mut page)?;
    for command in cli.get_subcommands() {
        let mut options = Vec::new();
        clap_mangen::Man::new(command.clone()).render_options_section(&mut options)?;
        let heading = format!(".SH \"DIO {}\"", command.get_name().to_uppercase());
        page.extend(String::from_utf8_lossy(&options).replace(".SH OPTIONS", &heading).bytes());
    }
    Ok(page)
}

pub fn run(command: Command) -> Outcome {
    match command {
        Command::Eval(flags) => eval(flags),
        Command::Compile(flags) => compile(flags),
        Command::Check(flags) => crate::check::run(flags),
        Command::Explain(flags) => explain(flags),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "dio", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        Command::Man => print(&String::from_utf8_lossy(&manual().map_err(|error| Failure::Call(error.to_string()))?)),
    }
}
