//! What is to be printed, whatever the language: routines, each after those that it calls.

use crate::number::{Int, Prim};
use crate::term::layers::Layers;
use crate::term::{Cube, Dag, Function, FunctionId, Guard, Monomial, Op, Range, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Listing {
    pub dag: Dag,
    /// The last is the one that was asked for.
    pub routines: Vec<Routine>,
    /// The method's names for some terms, such as `W` and `u`.
    pub hints: FxHashMap<TermId, String>,
    /// Whether the user chose the last routine's name.
    pub has_given_name: bool,
    /// Whether a count rests on a `u` or a `nonnegative` of its author.
    pub has_claims: bool,
    /// Whether it holds a formula that follows a `by`.
    pub has_formulas: bool,
    pub is_short: bool,
}

pub struct Routine {
    pub name: String,
    pub function: Option<FunctionId>,
    pub parameters: Vec<TermId>,
    pub guards: Vec<Guard>,
    pub body: TermId,
    /// The W nodes with claims. Only JSON can hold them.
    pub claims: Vec<TermId>,
    pub layers: Vec<Layers>,
    /// For a polynomial, its box. The unknowns are the last parameters.
    pub polynomial: Option<PolynomialBox>,
}

pub struct PolynomialBox {
    pub width: TermId,
    pub axes: Vec<Axis>,
    /// Each with whether it is subtracted; the free term is last.
    pub monomials: Vec<(bool, TermId)>,
}

pub struct Axis {
    pub symbol: TermId,
    pub side: TermId,
    /// The source's unknown, which is `symbol + origin`.
    pub source_name: String,
    pub origin: TermId,
}

impl Routine {
    pub fn roots(&self) -> Vec<TermId> {
        self.guards.iter().map(|guard| guard.term).chain([self.body]).collect()
    }

    pub fn box_roots(&self) -> Vec<TermId> {
        self.polynomial
            .iter()
            .flat_map(|polynomial| {
                polynomial.axes.iter().flat_map(|axis| [axis.side, axis.origin]).chain([polynomial.width])
            })
            .collect()
    }

    /// The guards that the body does not enforce by being undefined itself.
    pub fn hidden_guards(&self, dag: &Dag) -> Vec<&Guard> {
        let present: FxHashSet<TermId> = dag.reachable(&[self.body]).into_iter().collect();
        self.guards
            .iter()
            .filter(|guard| guard.operation.is_none_or(|operation| !present.contains(&operation)))
            .collect()
    }
}

pub fn variable_name(dag: &Dag, term: TermId) -> &str {
    if let Op::Var(_, name) = dag.op(term) { name } else { "" }
}

/// Variables for a cube's coordinates. One that is shifted from its unknown `x` is called `x_0`.
pub fn coordinates(dag: &mut Dag, cube: &Cube<TermId>, names: &[String]) -> Vec<TermId> {
    let symbol = |(name, &origin): (&String, &TermId)| {
        let name = if dag.as_small(origin) == Some(0) { name.clone() } else { format!("{name}_0") };
        dag.variable(&name, 1, Range::NATURAL)
    };
    names.iter().zip(&cube.origins).map(symbol).collect()
}

/// The term as m * 2^k, where it plainly is one.
fn split_twos(dag: &mut Dag, term: TermId) -> Option<(TermId, i64)> {
    if let Some(constant) = dag.as_constant(term).cloned() {
        let twos = constant.factors_of_two().filter(|&twos| twos > 0)?;
        return Some((dag.constant(constant >> twos), twos as i64));
    }
    let (rest, power) = dag.binary(term, Prim::Mul).unwrap_or((dag.int(1), term));
    let (base, exponent) = dag.binary(power, Prim::Pow)?;
    Some((rest, dag.as_small(exponent).filter(|&exponent| exponent > 0 && dag.as_small(base) == Some(2))?))
}

/// A monomial as a sign and a term. Its powers of two are gathered into one, as in `3 * 2^(8x + 10) * y`.
pub fn monomial_term(dag: &mut Dag, monomial: &Monomial<TermId>, symbols: &[TermId]) -> (bool, TermId) {
    let (minus, mut coefficient) = dag.split_sign(monomial.coefficient);
    let (mut exponent, mut exponentials, mut powers) = (Vec::new(), Vec::new(), Vec::new());
    for factor in &monomial.factors {
        let symbol = symbols[factor.axis];
        match split_twos(dag, factor.base).filter(|&(rest, _)| dag.as_small(rest) == Some(1)) {
            Some((_, twos)) => {
                let twos = dag.int(twos);
                exponent.push((false, dag.mul(twos, symbol)));
            }
            None if dag.as_small(factor.base) == Some(1) => {}
            None => exponentials.push(dag.pow(factor.base, symbol)),
        }
        powers.extend((factor.degree > 0).then(|| dag.raised(symbol, factor.degree)));
    }
    if !exponent.is_empty() {
        let (rest, twos) = split_twos(dag, coefficient).unwrap_or((coefficient, 0));
        coefficient = rest;
        let exponent = dag.signed_sum(exponent);
        let exponent = dag.offset(exponent, twos);
        exponentials.insert(0, dag.two_to(exponent));
    }
    (minus, dag.product([coefficient].into_iter().chain(exponentials).chain(powers)))
}

impl Routine {
    fn of(function: &Function) -> Routine {
        let Function { id, name, parameters, mut guards, body, claims, mut layers } = function.clone();
        guards.retain(|guard| guard.is_parameter_domain || !guard.is_claimed);
        layers.retain(|layers| !layers.is_inlined);
        Routine { name, function: Some(id), parameters, guards, body, claims, layers, polynomial: None }
    }

    fn of_polynomial(dag: &mut Dag, Polynomial { name, parameters, unknowns, cube }: Polynomial) -> Routine {
        let symbols = coordinates(dag, &cube, &unknowns);
        let mut monomials: Vec<_> =
            cube.monomials.iter().map(|monomial| monomial_term(dag, monomial, &symbols)).collect();
        if dag.as_small(cube.free) != Some(0) || monomials.is_empty() {
            monomials.push(dag.split_sign(cube.free));
        }
        let body = dag.signed_sum(monomials.iter().copied());
        let axis = |(index, source_name)| Axis {
            symbol: symbols[index],
            side: cube.sides[index],
            source_name,
            origin: cube.origins[index],
        };
        let axes = unknowns.into_iter().enumerate().map(axis).collect();
        let polynomial = Some(PolynomialBox { width: cube.width, axes, monomials });
        Routine {
            name,
            function: None,
            parameters: [parameters, symbols].concat(),
            guards: Vec::new(),
            claims: Vec::new(),
            layers: Vec::new(),
            body,
            polynomial,
        }
    }
}

/// The P of one count, to be printed as a function of the parameters and the unknowns.
pub struct Polynomial {
    pub name: String,
    pub parameters: Vec<TermId>,
    pub unknowns: Vec<String>,
    pub cube: Cube<TermId>,
}

impl Listing {
    /// The finished functions, and after them any polynomials.
    pub fn new(terms: Terms, polynomials: Vec<Polynomial>, has_claims: bool, name: Option<String>) -> Listing {
        let mut routines: Vec<Routine> = terms.functions().iter().map(Routine::of).collect();
        let Terms { mut dag, names: hints, is_short, .. } = terms;
        routines.extend(polynomials.into_iter().map(|polynomial| Routine::of_polynomial(&mut dag, polynomial)));
        let has_given_name = name.is_some();
        if let Some((name, last)) = name.zip(routines.last_mut()) {
            last.name = name;
        }
        Listing { dag, routines, hints, has_given_name, has_claims, has_formulas: false, is_short }
    }

    pub fn main(&self) -> &Routine {
        &self.routines[self.routines.len() - 1]
    }
}
