//! Values and scopes.

use super::builtins::Builtin;
use super::code::{NodeId, VariableId};
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Display};
use std::rc::Rc;

/// Printing, comparing and splicing go no deeper, since a list may hold itself.
pub const DEEPEST_VALUE: usize = 100;

/// Runs `work` on more stack if little is left.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 4 << 20, work)
}

/// Shared and mutable. A program can nest these as deeply as it likes, so dropping one grows the stack.
#[derive(Debug, Default)]
pub struct Shared<T: Default>(pub RefCell<T>);

impl<T: Default> Drop for Shared<T> {
    fn drop(&mut self) {
        with_stack(|| drop(self.0.take()));
    }
}

#[derive(Clone, Debug, Default)]
pub enum Value {
    #[default]
    Nil,
    Bool(bool),
    Number(f64),
    Text(Rc<str>),
    List(Rc<Shared<Vec<Value>>>),
    Record(Rc<Shared<BTreeMap<Rc<str>, Value>>>),
    Function(NodeId, Scope),
    Builtin(Builtin),
    /// A piece of a program, as parse-time code handles it.
    Code(NodeId),
}

impl Value {
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::List(Rc::new(Shared(RefCell::new(items.into_iter().collect()))))
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::Bool(_) => "bool",
            Self::Number(_) => "number",
            Self::Text(_) => "string",
            Self::List(_) => "list",
            Self::Record(_) => "record",
            Self::Function(..) | Self::Builtin(_) => "function",
            Self::Code(_) => "code",
        }
    }

    pub fn is_true(&self) -> bool {
        !matches!(self, Self::Nil | Self::Bool(false))
    }

    /// `None` if the values are nested too deeply to tell.
    pub fn equals(&self, other: &Self, depth: usize) -> Option<bool> {
        let all_equal = |pairs: &mut dyn Iterator<Item = (&Self, &Self)>| {
            let mut verdicts = pairs.map(|(a, b)| if depth < DEEPEST_VALUE { a.equals(b, depth + 1) } else { None });
            verdicts.find(|verdict| *verdict != Some(true)).unwrap_or(Some(true))
        };
        Some(match (self, other) {
            (Self::Nil, Self::Nil) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Number(a), Self::Number(b)) => a == b,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::List(a), Self::List(b)) => {
                let (a, b) = (a.0.borrow(), b.0.borrow());
                a.len() == b.len() && all_equal(&mut a.iter().zip(b.iter()))?
            }
            (Self::Record(a), Self::Record(b)) => {
                let (a, b) = (a.0.borrow(), b.0.borrow());
                a.keys().eq(b.keys()) && all_equal(&mut a.values().zip(b.values()))?
            }
            (Self::Function(a, here), Self::Function(b, there)) => a == b && Rc::ptr_eq(&here.0, &there.0),
            (Self::Builtin(a), Self::Builtin(b)) => a == b,
            (Self::Code(a), Self::Code(b)) => a == b,
            _ => false,
        })
    }

    /// `around` holds the lists and records that this value is inside.
    fn show(&self, f: &mut fmt::Formatter<'_>, around: &mut Vec<*const ()>) -> fmt::Result {
        let (identity, open, parts, close): (_, _, Vec<_>, _) = match self {
            Self::List(items) => {
                (Rc::as_ptr(items).cast(), "[", items.0.borrow().iter().map(|item| (None, item.clone())).collect(), "]")
            }
            Self::Record(fields) => {
                let parts = fields.0.borrow().iter().map(|(key, value)| (Some(key.clone()), value.clone())).collect();
                (Rc::as_ptr(fields).cast(), "#{", parts, "}")
            }
            Self::Text(text) if around.is_empty() => return f.write_str(text),
            Self::Text(text) => return write!(f, "{text:?}"),
            Self::Bool(truth) => return truth.fmt(f),
            Self::Number(number) => return number.fmt(f),
            Self::Nil => return f.write_str("nil"),
            other => return write!(f, "<{}>", other.kind()),
        };
        if around.len() == DEEPEST_VALUE || around.contains(&identity) {
            return f.write_str("…");
        }
        around.push(identity);
        f.write_str(open)?;
        for (place, (key, value)) in parts.iter().enumerate() {
            f.write_str(if place == 0 { "" } else { ", " })?;
            key.iter().try_for_each(|key| write!(f, "{key}: "))?;
            value.show(f, around)?;
        }
        around.pop();
        f.write_str(close)
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.show(f, &mut Vec::new())
    }
}

#[derive(Debug, Default)]
struct Bindings {
    values: HashMap<VariableId, Value>,
    outer: Option<Scope>,
}

/// One call, or one turn of a loop. A block needs no scope of its own: the grammar has already told
/// its variables from all others.
#[derive(Clone, Debug, Default)]
pub struct Scope(Rc<Shared<Bindings>>);

impl Scope {
    pub fn inner(&self) -> Self {
        Self(Rc::new(Shared(RefCell::new(Bindings { values: HashMap::new(), outer: Some(self.clone()) }))))
    }

    pub fn define(&self, variable: VariableId, value: Value) {
        self.0.0.borrow_mut().values.insert(variable, value);
    }

    /// Gives the variable's value to `access`, if it has one.
    pub fn with<T>(&self, variable: VariableId, access: impl FnOnce(&mut Value) -> T) -> Option<T> {
        let mut scopes = std::iter::successors(Some(self.clone()), |scope| scope.0.0.borrow().outer.clone());
        let owner = scopes.find(|scope| scope.0.0.borrow().values.contains_key(&variable))?;
        owner.0.0.borrow_mut().values.get_mut(&variable).map(access)
    }
}
