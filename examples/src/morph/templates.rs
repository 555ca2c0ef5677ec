//! Fills in a template.
//!
//! A name was resolved to its variable when it was parsed, so a template's free names mean what they
//! meant at its declaration, and the user's mean what they mean to the user. Each copy gets fresh
//! variables for those that the template declares.

use super::code::{Kind, Node, NodeId, Place};
use super::eval::{Interpreter, Outcome, fail};
use super::value::{DEEPEST_VALUE, Scope, Value};

impl Interpreter<'_> {
    pub fn quote(&mut self, template: NodeId, scope: &Scope) -> Outcome {
        let outer = self.renamed.clone();
        self.spend(outer.len(), self.program[template].place)?;
        let copy = self.copy(template, Some(scope));
        self.renamed = outer;
        Ok(match copy?[..] {
            [only] => self.program.as_value(only),
            ref several => Value::Code(self.program.add(Kind::Block, several, self.program[template].place)),
        })
    }

    /// Without a scope this is inside another template, whose splices are not for now.
    fn copy(&mut self, id: NodeId, scope: Option<&Scope>) -> Outcome<Vec<NodeId>> {
        let Node { kind, children, place } = self.program[id].clone();
        let kind = match (kind, scope) {
            (Kind::Splice, Some(scope)) => {
                let value = self.evaluate(children[0], scope)?;
                return Ok(vec![self.code_for(value, place, 0)?]);
            }
            (Kind::Spread, Some(scope)) => {
                let Value::List(items) = self.evaluate(children[0], scope)? else {
                    return fail(place, "`...` needs a list");
                };
                return items.0.borrow().iter().map(|item| self.code_for(item.clone(), place, 0)).collect();
            }
            (Kind::Binder(variable), Some(_)) => {
                let fresh = self.program.variable(self.program[variable].clone());
                self.renamed.insert(variable, fresh);
                Kind::Binder(fresh)
            }
            (Kind::Variable(variable), _) => Kind::Variable(*self.renamed.get(&variable).unwrap_or(&variable)),
            (kind, _) => kind,
        };
        let inside = scope.filter(|_| !matches!(kind, Kind::Quote | Kind::Declare(_)));
        let copies: Outcome<Vec<_>> =
            self.descend(place, |this| children.iter().map(|&child| this.copy(child, inside)).collect());
        let children = copies?.concat();
        if let (Kind::Declare(declaration), Some(scope)) = (&kind, scope) {
            self.declare(declaration, children[0], scope, place)?;
            return Ok(vec![self.program.add(Kind::Block, [], place)]);
        }
        Ok(vec![self.program.add(kind, children, place)])
    }

    /// Code that gives `value`. A list or record may hold code, and is rebuilt around it.
    pub fn code_for(&mut self, value: Value, place: Place, depth: usize) -> Outcome<NodeId> {
        self.spend(1, place)?;
        let (kind, parts) = match value {
            Value::Code(node) => return Ok(node),
            _ if depth == DEEPEST_VALUE => return fail(place, "this value is nested too deeply to splice"),
            Value::List(items) => (Kind::List, items.0.borrow().clone()),
            Value::Record(fields) => {
                let fields = fields.0.borrow().clone();
                (Kind::Record, fields.into_iter().flat_map(|(key, value)| [Value::Text(key), value]).collect())
            }
            other => (Kind::Constant(other), Vec::new()),
        };
        let children: Outcome<Vec<_>> = parts.into_iter().map(|part| self.code_for(part, place, depth + 1)).collect();
        Ok(self.program.add(kind, children?, place))
    }
}
