//! The left side of a `syntax` declaration: the production that it stands for, and its holes' values.

use super::code::{NodeId, Program, VariableId};
use super::syntax::grammar::{Language, symbols};
use super::value::Value;
use std::rc::Rc;
use tlr_runtime::{Mismatch, Term, Values};

const DEEPEST_GROUP: usize = 16;

#[derive(Clone, Debug)]
pub enum Item {
    Keyword(Rc<str>),
    /// A keyword that parse-time code computes.
    Computed(NodeId),
    Hole(VariableId, Rc<str>),
    /// Where the last binder comes into scope.
    Bind,
    Group(Vec<Item>, Times),
}

#[derive(Clone, Debug)]
pub enum Times {
    Optional,
    Repeated { at_least_one: bool, separator: Option<Rc<str>>, may_trail: bool },
}

impl Item {
    pub fn group(items: Vec<Self>, times: Times) -> Result<Self, String> {
        let group = Self::Group(with_binds(items)?, times);
        if group.depth() > DEEPEST_GROUP {
            return Err(format!("a pattern's groups are nested past the limit of {DEEPEST_GROUP}"));
        }
        Ok(group)
    }

    fn depth(&self) -> usize {
        if let Self::Group(items, _) = self { 1 + items.iter().map(Self::depth).max().unwrap_or(0) } else { 0 }
    }

    pub fn term(&self) -> Term {
        let (items, times) = match self {
            Self::Keyword(word) => return Term::literal(word),
            Self::Computed(_) => unreachable!("keywords are computed when the form is declared"),
            Self::Hole(_, category) => return Term::named(category),
            Self::Bind => return symbols::bind.into(),
            Self::Group(items, times) => (items, times),
        };
        let item =
            if let [only] = &items[..] { only.term() } else { Term::group([items.iter().map(Self::term).collect()]) };
        let Times::Repeated { at_least_one, separator, may_trail } = times else { return item.optional() };
        let list = match (at_least_one, separator) {
            (false, None) => item.many(),
            (true, None) => item.many1(),
            (false, Some(separator)) => item.separated(separator),
            (true, Some(separator)) => item.separated1(separator),
        };
        if *may_trail { list.allow_trailing() } else { list }
    }
}

/// Puts a `bind` right after each binder that has none later on.
pub fn with_binds(items: Vec<Item>) -> Result<Vec<Item>, String> {
    let (mut reversed, mut unmatched) = (Vec::new(), 0);
    for item in items.into_iter().rev() {
        match &item {
            Item::Bind => unmatched += 1,
            Item::Hole(_, category) if matches!(&**category, "binder" | "binders") => match unmatched {
                0 => reversed.push(Item::Bind),
                _ => unmatched -= 1,
            },
            _ => {}
        }
        reversed.push(item);
    }
    reversed.reverse();
    if unmatched == 0 {
        Ok(reversed)
    } else {
        Err("each `bind` needs a `binder` hole before it, in the same group".into())
    }
}

fn holes(items: &[Item]) -> Vec<VariableId> {
    let of_item = |item: &Item| match item {
        Item::Hole(variable, _) => vec![*variable],
        Item::Group(items, _) => holes(items),
        _ => Vec::new(),
    };
    items.iter().flat_map(of_item).collect()
}

/// Each hole with its value. In a repetition that is a list, and in an absent option, nil.
pub fn read(
    items: &[Item],
    values: &mut Values<Language>,
    program: &Program,
) -> Result<Vec<(VariableId, Value)>, Mismatch> {
    let mut found = Vec::new();
    for item in items {
        match item {
            Item::Hole(variable, _) => found.push((*variable, program.as_value(values.take(symbols::expr)?))),
            Item::Group(items, times) => {
                let rounds: Vec<_> =
                    (0..values.count()?).map(|_| read(items, values, program)).collect::<Result<_, _>>()?;
                for (place, variable) in holes(items).into_iter().enumerate() {
                    let mut column = rounds.iter().map(|round| round[place].1.clone());
                    let is_optional = matches!(times, Times::Optional);
                    found.push((
                        variable,
                        if is_optional { column.next().unwrap_or_default() } else { Value::list(column) },
                    ));
                }
            }
            _ => {}
        }
    }
    Ok(found)
}
