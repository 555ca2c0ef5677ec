//! The functions that every program has.

use super::code::{Kind, Place};
use super::eval::{Interpreter, LONGEST, Outcome, Unwind, fail};
use super::value::Value;
use std::io::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Print,
    Len,
    Push,
    Range,
    Keys,
    Str,
    Kind,
    NameOf,
    Fail,
}

impl Builtin {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "print" => Self::Print,
            "len" => Self::Len,
            "push" => Self::Push,
            "range" => Self::Range,
            "keys" => Self::Keys,
            "str" => Self::Str,
            "kind" => Self::Kind,
            "name_of" => Self::NameOf,
            "fail" => Self::Fail,
            _ => return None,
        })
    }
}

/// Refuses what would make it too long: a list can hold one value any number of times.
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.write(if self.0.len() > LONGEST { &[] } else { bytes })
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl Interpreter<'_> {
    fn text(&mut self, values: &[Value], place: Place) -> Outcome<String> {
        let mut text = Bounded(Vec::new());
        // A failed write shows in the length.
        let _ = values
            .iter()
            .enumerate()
            .try_for_each(|(at, value)| write!(text, "{}{value}", if at == 0 { "" } else { " " }));
        self.allocate(text.0.len(), place)?;
        Ok(String::from_utf8_lossy(&text.0).into_owned())
    }

    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Value], place: Place) -> Outcome {
        Ok(match (builtin, arguments) {
            (Builtin::Print, _) => {
                let line = self.text(arguments, place)?;
                let out = self.out.as_deref_mut().unwrap_or(&mut self.program.printed);
                writeln!(out, "{line}").map_err(Unwind::Output)?;
                Value::Nil
            }
            (Builtin::Len, [Value::List(items)]) => Value::Number(items.0.borrow().len() as f64),
            (Builtin::Len, [Value::Text(text)]) => Value::Number(text.chars().count() as f64),
            (Builtin::Push, [Value::List(items), item]) => {
                items.0.borrow_mut().push(item.clone());
                Value::Nil
            }
            (Builtin::Range, &[Value::Number(from), Value::Number(to)]) => {
                let count = (to - from).ceil() as usize;
                self.allocate(count, place)?;
                Value::list((0..count).map(|step| Value::Number(from + step as f64)))
            }
            (Builtin::Keys, [Value::Record(fields)]) => Value::list(fields.0.borrow().keys().cloned().map(Value::Text)),
            (Builtin::Str, [_]) => Value::Text(self.text(arguments, place)?.into()),
            (Builtin::Kind, [value]) => Value::Text(value.kind().into()),
            (Builtin::NameOf, &[Value::Code(node)]) => match self.program[node].kind {
                Kind::Binder(variable) | Kind::Variable(variable) => Value::Text(self.program[variable].clone()),
                _ => return fail(place, "`name_of` takes a binder or a variable"),
            },
            // With no place of its own, the message is shown at the form that was being expanded.
            (Builtin::Fail, [_]) if self.out.is_none() => {
                return Err(Unwind::Fault(self.text(arguments, place)?.into()));
            }
            (Builtin::Fail, [_]) => return fail(place, self.text(arguments, place)?),
            _ => {
                let kinds: Vec<_> = arguments.iter().map(Value::kind).collect();
                return fail(place, format!("this function cannot take ({})", kinds.join(", ")));
            }
        })
    }
}
