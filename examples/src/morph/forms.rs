//! `syntax` declarations, as changes of grammar.
//!
//! Each new form or category is a module of its own, so it cannot silently change an earlier one.
//! `replace` and `retract` say that they do, and are plain deltas.

use super::code::{Fault, Kind, NodeId, Place, Program};
use super::eval::{Interpreter, Outcome, fail, while_parsing};
use super::pattern::{self, Item};
use super::syntax::grammar::{Delta, Language, Transform, symbols};
use super::value::{Scope, Value};
use std::rc::Rc;
use tlr_runtime::{
    ActionError, Associativity, ConflictKind, MalformedKind, Precedence, Reason, Reduction, Refusal, Term, Values,
};

/// These categories can be holes, and cannot be given forms.
const CLOSED: [&str; 9] = ["block", "name", "number", "string", "variable", "binder", "binders", "declared", "bind"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Category,
    Add,
    Replace,
    Retract,
}

/// What stands in brackets after the category.
#[derive(Clone, Copy, Debug)]
pub enum Binding {
    Operator(Associativity, u32),
    Level(u32),
    Greedy,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub verb: Verb,
    pub category: Rc<str>,
    pub binding: Option<Binding>,
    pub items: Vec<Item>,
}

/// A declaration that has been run. Its meaning closes over the parse-time code that ran it.
#[derive(Debug)]
pub struct Change {
    declaration: Declaration,
    meaning: NodeId,
    scope: Scope,
}

impl Interpreter<'_> {
    pub fn declare(&mut self, declaration: &Declaration, meaning: NodeId, scope: &Scope, place: Place) -> Outcome<()> {
        if self.out.is_some() {
            return fail(place, "syntax can be declared only while the program is parsed");
        }
        // Checking a grammar costs far more than a step.
        self.spend(1000, place)?;
        let declaration =
            Declaration { items: self.with_keywords(&declaration.items, scope, place)?, ..declaration.clone() };
        self.program.changes.push(Change { declaration, meaning, scope: scope.clone() });
        Ok(())
    }

    fn with_keywords(&mut self, items: &[Item], scope: &Scope, place: Place) -> Outcome<Vec<Item>> {
        let mut resolve = |item: &Item| {
            let word = match item {
                Item::Group(items, times) => {
                    return Ok(Item::Group(self.with_keywords(items, scope, place)?, times.clone()));
                }
                Item::Computed(splice) => self.evaluate(self.program[*splice].children[0], scope)?,
                Item::Keyword(word) => Value::Text(word.clone()),
                other => return Ok(other.clone()),
            };
            match word {
                Value::Text(word) if !word.is_empty() && !word.contains(char::is_whitespace) => Ok(Item::Keyword(word)),
                other => fail(place, format!("a keyword is a string without spaces, and `{other}` is not")),
            }
        };
        items.iter().map(&mut resolve).collect()
    }
}

impl Change {
    /// The action of the form's production.
    fn expand(&self, at: Reduction<Program>, values: &mut Values<Language>) -> Result<NodeId, ActionError<Fault>> {
        let (scope, place) = (self.scope.inner(), at.context.here(at.span));
        for (hole, value) in pattern::read(&self.declaration.items, values, at.context)? {
            scope.define(hole, value);
        }
        let expansion = while_parsing(at.context, |interpreter| match interpreter.body(self.meaning, &scope)? {
            // A form of the program's own category may hand any value to the form around it.
            value if matches!(value, Value::Code(_)) || matches!(&*self.declaration.category, "expr" | "statement") => {
                interpreter.code_for(value, place, 0)
            }
            value => Ok(interpreter.program.add(Kind::Constant(value), [], place)),
        });
        expansion.map_err(ActionError::User)
    }

    fn check(&self, transform: &Transform) -> Result<(), String> {
        let Declaration { verb, category, .. } = &self.declaration;
        let exists = is_category(category, transform);
        if *verb == Verb::Category && (!category.starts_with(char::is_lowercase) || exists) {
            return Err(format!("`{category}` cannot be a new category: its name must be new and in lower case"));
        }
        if *verb != Verb::Category && (!exists || CLOSED.contains(&&**category)) {
            return Err(format!("forms go in `statement`, `expr` or a category that you declare, not in `{category}`"));
        }
        Ok(())
    }

    fn into_delta(self) -> Delta<'static> {
        let Declaration { verb, category, binding, items } = self.declaration.clone();
        let mut delta = Delta::new();
        let head = delta.until(symbols::Block).nonterminal(&category, symbols::expr);
        let body: Vec<Term> = items.iter().map(Item::term).collect();
        if let (Some(Binding::Operator(associativity, level)), Some(operator)) = (binding, self.operator()) {
            delta.precedence(&*operator, Precedence::new(level, Some(associativity)));
        }
        match verb {
            Verb::Category => drop(delta.export(head)),
            Verb::Retract => drop(delta.remove(head, body)),
            Verb::Add | Verb::Replace => {
                let expand = move |at: Reduction<Program>, values: &mut Values<Language>| self.expand(at, values);
                let added = delta.add_dynamic(head, body, expand).transform(make_changes);
                let added = match binding {
                    Some(Binding::Operator(_, level) | Binding::Level(level)) => added.prec(level),
                    Some(Binding::Greedy) => added.prec(0).prefer_shift(),
                    None => added,
                };
                if verb == Verb::Replace {
                    added.replace();
                }
            }
        }
        delta
    }

    fn operator(&self) -> Option<Rc<str>> {
        if let [_, Item::Keyword(operator), ..] = &self.declaration.items[..] { Some(operator.clone()) } else { None }
    }

    fn make(self, transform: &mut Transform<'_, 'static>) -> Result<(), String> {
        self.check(transform)?;
        let verb = self.declaration.verb;
        let operator = self.operator().filter(|operator| transform.grammar().precedence(&**operator).is_some());
        if matches!(verb, Verb::Replace | Verb::Retract) {
            transform.then(&self.into_delta());
        } else {
            let name = module_name(transform.context());
            transform.load(&name, &self.into_delta());
        }
        transform.try_apply().map_err(|refusal| explain("this declaration", &refusal))?;
        if let (Verb::Retract, Some(operator)) = (verb, operator) {
            // Its last form frees an operator for another level. While it has others this is refused.
            transform.until(symbols::Block).remove_terminal(&*operator);
            transform.try_apply().ok();
        }
        Ok(())
    }
}

fn module_name(program: &mut Program) -> String {
    program.declarations += 1;
    let file = program[program.file].path.file_name().unwrap_or_default().to_string_lossy();
    format!("{file}#{}", program.declarations)
}

pub fn is_category(name: &str, transform: &Transform) -> bool {
    name.starts_with(char::is_lowercase) && transform.grammar().has_symbol(Term::named(name))
}

/// The machine of everything that runs parse-time code.
pub fn make_changes(_: &mut NodeId, transform: &mut Transform<'_, 'static>) -> Result<(), Fault> {
    for change in std::mem::take(&mut transform.context().changes) {
        change.make(transform)?;
    }
    Ok(())
}

/// Gives advice in morph's terms, where the library's would be in those of its own notation.
pub fn explain(what: &str, refusal: &Refusal) -> String {
    let why = match refusal.reason() {
        Reason::Conflict(conflicts) => {
            let advice = match (conflicts[0].kind(), conflicts[0].is_ambiguity()) {
                (ConflictKind::ShiftReduce, true) => {
                    "say how tightly the form binds, after its category: `[left 5]` or `[right 5]` for an operator, \
                     `[level 5]` for a form that ends in an expression, `[greedy]` to take all that follows; \
                     or end it with a keyword"
                }
                (ConflictKind::Endless, _) => "put a keyword in the form",
                _ => "begin the form with a keyword of its own, or `retract` the one that it clashes with",
            };
            format!("{}\n  fix: {advice}", conflicts[0].explanation())
        }
        Reason::Malformed(malformed) if malformed.kind() == MalformedKind::Clash => format!(
            "{malformed}\n  fix: choose another word, or keep the operator's level; to change a form on purpose, write \
             `replace syntax`, or `retract` it first; or import the two libraries in different blocks"
        ),
        other => other.to_string(),
    };
    format!("{what} is refused\n{why}")
}
