//! Variables as productions: declaring `x` adds `variable -> "x"`.

use super::code::{Fault, Kind, NodeId, Program, VariableId};
use super::forms::{explain, is_category};
use super::pattern::Item;
use super::syntax::grammar::{Transform, symbols};
use tlr_runtime::{Reduction, Term};

/// A variable that is declared again is replaced, and comes back when the scope ends.
fn declare(variables: &[VariableId], until: &[Term], transform: &mut Transform<'_, 'static>) -> Result<(), Fault> {
    for &variable in variables {
        let name = transform.context()[variable].clone();
        let mention = move |at: Reduction<Program>| Ok(at.context.node(Kind::Variable(variable), [], at.span));
        transform.add_with(symbols::variable, &*name, mention);
        for end in until {
            transform.until(end.clone());
        }
        transform.reconcile().try_apply().map_err(|refusal| explain(&format!("the name `{name}`"), &refusal))?;
    }
    Ok(())
}

fn bind(until: &[Term], transform: &mut Transform<'_, 'static>) -> Result<(), Fault> {
    let variables = transform.context().unbound.pop().unwrap_or_default();
    declare(&variables, until, transform)
}

pub fn for_the_block(_: &mut NodeId, transform: &mut Transform<'_, 'static>) -> Result<(), Fault> {
    bind(&[symbols::Block.into()], transform)
}

pub fn for_the_function(_: &mut NodeId, transform: &mut Transform<'_, 'static>) -> Result<(), Fault> {
    bind(&[symbols::Function.into()], transform)
}

pub fn for_the_form((): &mut (), transform: &mut Transform<'_, 'static>) -> Result<(), Fault> {
    bind(&[symbols::statement.into(), symbols::expr.into()], transform)
}

/// A hole is a variable of the form's meaning.
pub fn for_the_meaning(hole: &mut Item, transform: &mut Transform<'_, 'static>) -> Result<(), Fault> {
    let Item::Hole(variable, category) = hole else { return Ok(()) };
    if !is_category(category, transform) || &**category == "bind" {
        let known = "expr, statement, block, name, number, string, variable, binder, binders and declared";
        return Err(format!("there is no category `{category}`; those built in are {known}").into());
    }
    declare(&[*variable], &[symbols::Declaration.into(), symbols::BareDeclaration.into()], transform)
}
