//! The interpreter, which runs both the program and its parse-time code.

use super::code::{Fault, Kind, Node, NodeId, Place, Program, VariableId};
use super::value::{Scope, Shared, Value, with_stack};
use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::rc::Rc;

const DEEPEST_EVALUATION: usize = 100_000;
/// In one string or list.
pub const LONGEST: usize = 1 << 24;

/// Why evaluation leaves a node early.
pub enum Unwind {
    Return(Value),
    Break,
    Continue,
    Fault(Fault),
    Output(io::Error),
}

pub type Outcome<T = Value> = Result<T, Unwind>;

pub fn fail<T>(place: Place, message: impl Into<String>) -> Outcome<T> {
    Err(Unwind::Fault(Fault::at(place, message)))
}

pub struct Interpreter<'r> {
    pub program: &'r mut Program,
    /// `None` while the program is being parsed.
    pub out: Option<&'r mut dyn io::Write>,
    depth: usize,
    /// The fresh variables of the templates that are being copied.
    pub renamed: HashMap<VariableId, VariableId>,
}

/// Runs parse-time code.
pub fn while_parsing<T>(program: &mut Program, work: impl FnOnce(&mut Interpreter) -> Outcome<T>) -> Result<T, Fault> {
    work(&mut Interpreter::new(program, None)).map_err(|unwind| match unwind {
        Unwind::Fault(fault) => fault,
        _ => "parse-time code was left early".to_string().into(),
    })
}

impl<'r> Interpreter<'r> {
    pub fn new(program: &'r mut Program, out: Option<&'r mut dyn io::Write>) -> Self {
        Self { program, out, depth: 0, renamed: HashMap::new() }
    }

    pub fn spend(&mut self, steps: usize, place: Place) -> Outcome<()> {
        self.program.steps += steps;
        if self.out.is_none() && self.program.steps > self.program.most_steps() {
            return fail(place, format!("parse-time code has passed its limit of {} steps", self.program.most_steps()));
        }
        Ok(())
    }

    /// Every recursion goes through here.
    pub fn descend<T>(&mut self, place: Place, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.spend(1, place)?;
        if self.depth == DEEPEST_EVALUATION {
            return fail(place, format!("calls and expressions are nested past the limit of {DEEPEST_EVALUATION}"));
        }
        self.depth += 1;
        let result = with_stack(|| work(self));
        self.depth -= 1;
        result
    }

    /// Evaluates the body of a function, a meaning or a file.
    pub fn body(&mut self, body: NodeId, scope: &Scope) -> Outcome {
        match self.evaluate(body, scope) {
            Err(Unwind::Return(value)) => Ok(value),
            Err(Unwind::Break | Unwind::Continue) => {
                fail(self.program[body].place, "`break` or `continue` is outside a loop")
            }
            other => other,
        }
    }

    pub fn evaluate(&mut self, id: NodeId, scope: &Scope) -> Outcome {
        let node = self.program[id].clone();
        self.descend(node.place, |this| this.step(id, &node, scope))
    }

    fn all(&mut self, nodes: &[NodeId], scope: &Scope) -> Outcome<Vec<Value>> {
        nodes.iter().map(|&node| self.evaluate(node, scope)).collect()
    }

    fn step(&mut self, id: NodeId, node: &Node, scope: &Scope) -> Outcome {
        let place = node.place;
        Ok(match (&node.kind, &*node.children) {
            (Kind::Constant(value), _) => value.clone(),
            (&(Kind::Variable(variable) | Kind::Binder(variable)), _) => {
                self.access(variable, scope, place, |value| value.clone())?
            }
            (Kind::List, items) => Value::list(self.all(items, scope)?),
            (Kind::Record, fields) => {
                let fields = self.all(fields, scope)?;
                let fields = fields.as_chunks().0.iter().map(|[key, value]| (key.to_string().into(), value.clone()));
                Value::Record(Rc::new(Shared(RefCell::new(fields.collect()))))
            }
            (Kind::Function, _) => Value::Function(id, scope.clone()),
            (Kind::Call, [function, arguments @ ..]) => {
                let (function, arguments) = (self.evaluate(*function, scope)?, self.all(arguments, scope)?);
                self.call(&function, arguments, place)?
            }
            (Kind::Index, &[of, key]) => element(&self.evaluate(of, scope)?, &self.evaluate(key, scope)?, None, place)?,
            (&Kind::Operator(operator @ ("&&" | "||")), &[left, right]) => match self.evaluate(left, scope)? {
                left if left.is_true() == (operator == "||") => left,
                _ => self.evaluate(right, scope)?,
            },
            (Kind::Operator(operator), operands) => {
                let operands = self.all(operands, scope)?;
                self.operate(operator, &operands, place)?
            }
            (Kind::Block, statements) => {
                statements.iter().try_fold(Value::Nil, |_, &next| self.evaluate(next, scope))?
            }
            (Kind::Let, &[binder, value]) => {
                scope.define(self.binder(binder)?, self.evaluate(value, scope)?);
                Value::Nil
            }
            (Kind::Assign, &[target, value]) => {
                let value = self.evaluate(value, scope)?;
                self.assign(target, value, scope)?
            }
            (Kind::If, [condition, then, otherwise @ ..]) => {
                let branch = if self.evaluate(*condition, scope)?.is_true() { Some(then) } else { otherwise.first() };
                branch.map_or(Ok(Value::Nil), |&branch| self.evaluate(branch, scope))?
            }
            (Kind::While, &[condition, body]) => {
                while self.evaluate(condition, scope)?.is_true() {
                    match self.evaluate(body, &scope.inner()) {
                        Ok(_) | Err(Unwind::Continue) => {}
                        Err(Unwind::Break) => break,
                        Err(other) => return Err(other),
                    }
                }
                Value::Nil
            }
            (Kind::Return, value) => return Err(Unwind::Return(self.all(value, scope)?.pop().unwrap_or_default())),
            (Kind::Break, _) => return Err(Unwind::Break),
            (Kind::Continue, _) => return Err(Unwind::Continue),
            (Kind::Quote, &[template]) => self.quote(template, scope)?,
            (Kind::Declare(declaration), &[meaning]) => {
                self.declare(declaration, meaning, scope, place).map(|()| Value::Nil)?
            }
            (Kind::Splice | Kind::Spread, _) => {
                return fail(place, "`$` has a meaning only in a template or a `quote`");
            }
            _ => return fail(place, "`...` has put the wrong number of parts here"),
        })
    }

    fn access<T>(
        &self,
        variable: VariableId,
        scope: &Scope,
        place: Place,
        access: impl FnOnce(&mut Value) -> T,
    ) -> Outcome<T> {
        let name = &self.program[variable];
        scope.with(variable, access).ok_or_else(|| {
            let advice = match self.out {
                None => " while the program is parsed; declare it with `static`".into(),
                Some(_) => format!(" here; if it is a hole, write `${name}`"),
            };
            Unwind::Fault(Fault::at(place, format!("`{name}` has no value{advice}")))
        })
    }

    fn binder(&self, node: NodeId) -> Outcome<VariableId> {
        match self.program[node].kind {
            Kind::Binder(variable) | Kind::Variable(variable) => Ok(variable),
            _ => fail(self.program[node].place, "only a name can be declared; use a `binder` hole"),
        }
    }

    fn assign(&mut self, target: NodeId, value: Value, scope: &Scope) -> Outcome {
        let Node { kind, children, place } = self.program[target].clone();
        match (kind, &*children) {
            (Kind::Variable(variable) | Kind::Binder(variable), _) => {
                self.access(variable, scope, place, |old| std::mem::replace(old, value))
            }
            (Kind::Index, &[of, key]) => {
                element(&self.evaluate(of, scope)?, &self.evaluate(key, scope)?, Some(value), place)
            }
            _ => fail(place, "only a variable, an item or a field can be assigned to"),
        }
        .map(|_| Value::Nil)
    }

    fn call(&mut self, function: &Value, arguments: Vec<Value>, place: Place) -> Outcome {
        let (parts, scope) = match function {
            Value::Builtin(builtin) => return self.builtin(*builtin, &arguments, place),
            Value::Function(node, scope) => (self.program[*node].children.clone(), scope.inner()),
            other => return fail(place, format!("a {} cannot be called", other.kind())),
        };
        let Some((&body, parameters)) =
            parts.split_last().filter(|(_, parameters)| parameters.len() == arguments.len())
        else {
            return fail(place, format!("the function takes {} argument(s), not {}", parts.len() - 1, arguments.len()));
        };
        for (&parameter, argument) in parameters.iter().zip(arguments) {
            scope.define(self.binder(parameter)?, argument);
        }
        self.body(body, &scope)
    }

    /// Pays for making a string or list.
    pub fn allocate(&mut self, len: usize, place: Place) -> Outcome<()> {
        if len > LONGEST {
            return fail(place, format!("a string or list is longer than the limit of {LONGEST}"));
        }
        self.spend(len, place)
    }

    fn operate(&mut self, operator: &str, operands: &[Value], place: Place) -> Outcome {
        use Value::{Bool, List, Number, Text};
        let ordered = |order: Option<std::cmp::Ordering>| {
            Bool(order.is_some_and(|order| operator.contains(["<", "=", ">"][(order as i8 + 1) as usize])))
        };
        Ok(match (operator, operands) {
            ("!", [value]) => Bool(!value.is_true()),
            ("-", [Number(a)]) => Number(-a),
            ("+", [Number(a), Number(b)]) => Number(a + b),
            ("-", [Number(a), Number(b)]) => Number(a - b),
            ("*", [Number(a), Number(b)]) => Number(a * b),
            ("/", [Number(a), Number(b)]) => Number(a / b),
            ("%", [Number(a), Number(b)]) => Number(a % b),
            ("+", [Text(a), Text(b)]) => {
                self.allocate(a.len() + b.len(), place)?;
                Text(format!("{a}{b}").into())
            }
            ("+", [List(a), List(b)]) => {
                self.allocate(a.0.borrow().len() + b.0.borrow().len(), place)?;
                Value::list(a.0.borrow().iter().chain(b.0.borrow().iter()).cloned())
            }
            ("==" | "!=", [a, b]) => match a.equals(b, 0) {
                Some(equal) => Bool(equal == (operator == "==")),
                None => return fail(place, "these values are nested too deeply to compare"),
            },
            ("<" | "<=" | ">" | ">=", [Number(a), Number(b)]) => ordered(a.partial_cmp(b)),
            ("<" | "<=" | ">" | ">=", [Text(a), Text(b)]) => ordered(a.partial_cmp(b)),
            _ => {
                let kinds: Vec<_> = operands.iter().map(Value::kind).collect();
                return fail(place, format!("`{operator}` cannot take a {}", kinds.join(" and a ")));
            }
        })
    }
}

/// Reads an item or a field, or with `new`, sets it.
fn element(of: &Value, key: &Value, new: Option<Value>, place: Place) -> Outcome {
    let found = match (of, key, new) {
        (Value::List(items), &Value::Number(index), new) => {
            let mut items = items.0.borrow_mut();
            let item = items.get_mut(index as usize).filter(|_| index as usize as f64 == index);
            item.map(|item| new.map_or(item.clone(), |new| std::mem::replace(item, new)))
        }
        (Value::Record(fields), Value::Text(key), None) => fields.0.borrow().get(key).cloned(),
        (Value::Record(fields), Value::Text(key), Some(new)) => {
            Some(fields.0.borrow_mut().insert(key.clone(), new).unwrap_or_default())
        }
        _ => None,
    };
    found.map_or_else(|| fail(place, format!("this {} has no part `{key}`", of.kind())), Ok)
}
