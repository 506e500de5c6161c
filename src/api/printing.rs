//! Which form of the term each target prints.

use super::Program;
use crate::emit::{CompileOptions, Listing, Polynomial, Show, Statement, Target, print};
use crate::error::{Diagnostic, Result};
use crate::lower::Lowered;
use crate::passes::{Passes, as_one_graph, finish, finish_cubes};
use crate::term::{Function, TermId, Terms};

fn is_graph(options: &CompileOptions) -> bool {
    matches!(options.target, Target::Dot | Target::Json)
}

fn passes(options: &CompileOptions) -> Passes {
    match options.pure {
        true => Passes::PURE,
        false => Passes {
            inlines: options.polynomial && is_graph(options),
            // The LaTeX shows W as the sum of its C and A terms.
            writes_out_w: options.expand || options.target != Target::Latex,
            writes_out_g: options.expand,
            is_pure: false,
        },
    }
}

fn polynomials(lowered: &Lowered, passes: Passes) -> Result<(Terms, Vec<Polynomial>)> {
    let (dag, main) = (&lowered.terms.dag, lowered.terms.main());
    let records: Vec<_> =
        lowered.counts().flat_map(|(function, count)| count.cubes().iter().map(move |cube| (function, cube))).collect();
    if records.is_empty() {
        return Err(match lowered.counts().next() {
            Some(_) => Diagnostic::invalid("layers have no single polynomial").hint("`--method cube` has one"),
            None => Diagnostic::invalid(format!("`{}` has no count, and so no polynomial", main.name)),
        });
    }
    let cubes: Vec<_> = records.iter().filter_map(|(_, record)| dag.as_cube(record.pack)).collect();
    let (terms, cubes) = finish_cubes(&lowered.terms, &cubes, passes)?;
    let polynomials = records.iter().zip(cubes).zip(1..).map(|(((function, record), cube), number)| Polynomial {
        name: if number == records.len() && function.id == main.id {
            main.name.clone()
        } else {
            format!("{}_P", function.name)
        },
        parameters: function.parameters.clone(),
        unknowns: record.unknowns.iter().map(|unknown| unknown.name.clone()).collect(),
        cube,
    });
    Ok((terms, polynomials.collect()))
}

pub fn compile(lowered: &Lowered, program: &Program, options: &CompileOptions) -> Result<String> {
    let (terms, polynomials) = match options.polynomial {
        true => polynomials(lowered, passes(options))?,
        false => {
            let terms = finish(&lowered.terms, lowered.terms.main(), passes(options))?;
            (if is_graph(options) { as_one_graph(&terms)? } else { terms }, Vec::new())
        }
    };
    let mut listing = Listing::new(terms, polynomials, lowered.has_claims(), options.name.clone());
    listing.has_formulas = program.module.rests_on_formula(lowered.terms.main().id);
    let is_source = program.module.items[lowered.terms.main().id].json.is_none();
    let is_wanted = is_source && !options.no_statement && !options.polynomial;
    print(listing, Some(Statement { module: &program.module, lowered, is_wanted }), options)
}

/// W alone, with nothing that tests its arguments.
pub fn compile_w(lowered: &Lowered, w: TermId, options: &CompileOptions) -> Result<String> {
    if options.show != Show::W || options.polynomial {
        return Err(Diagnostic::invalid("only one of the term, W and the polynomial can be printed"));
    }
    let passes = if options.pure { Passes::PURE } else { Passes { inlines: true, ..passes(options) } };
    let main = lowered.terms.main();
    let mut terms = finish(&lowered.terms, &Function { body: w, name: "W".to_owned(), ..main.clone() }, passes)?;
    terms.drop_guards_and_claims();
    print(Listing::new(terms, Vec::new(), lowered.has_claims(), options.name.clone()), None, options)
}
