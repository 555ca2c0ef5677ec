//! Which patterns of an `extern` block can match the same token.

use crate::rust_code::pieces;
use std::collections::BTreeMap;

/// Nothing deeper in a pattern is looked at.
const DEEPEST: usize = 16;

/// What a pattern asks of a token: a variant or a constant for some of its fields, each named by the way to it.
pub struct Demands {
    fields: BTreeMap<Vec<String>, String>,
    /// The pattern asks for nothing more.
    is_complete: bool,
}

/// The field of a tuple or a struct that is being read.
#[derive(Default)]
struct Field {
    position: usize,
    name: Option<String>,
    /// It comes after a `..`, so its position is not known.
    is_lost: bool,
}

impl Demands {
    /// The pattern is Rust, with names for its bindings.
    pub fn of(pattern: &str) -> Self {
        let pieces: Vec<_> = pieces(pattern).map(|(_, piece)| piece).filter(|it| !it.trim().is_empty()).collect();
        let mut demands = Self { fields: BTreeMap::new(), is_complete: true };
        let mut way: Vec<Field> = Vec::new();
        for (at, &piece) in pieces.iter().enumerate() {
            let is_in_path = pieces[..at].ends_with(&[":", ":"]);
            let is_binding =
                piece.starts_with(char::is_lowercase) && !is_in_path && !["true", "false"].contains(&piece);
            let is_out_of_sight = way.len() > DEEPEST || way.iter().any(|field| field.is_lost);
            match (piece, &pieces[at + 1..], way.last_mut()) {
                ("|" | "-" | "=", ..) => return Self { fields: BTreeMap::new(), is_complete: false },
                ("(" | "{" | "[", ..) => way.push(Field::default()),
                (")" | "}" | "]", ..) => drop(way.pop()),
                (",", _, Some(field)) => field.position += 1,
                (".", _, Some(field)) => field.is_lost = true,
                (":" | "_" | "&" | "@", ..) | (_, [":", ":", ..], _) => {}
                (name, [":", ..], Some(field)) => field.name = Some(name.into()),
                _ if is_binding && !piece.ends_with(['"', '\'', '#']) => {}
                _ if is_out_of_sight => demands.is_complete = false,
                _ => {
                    let key = |field: &Field| field.name.clone().unwrap_or_else(|| field.position.to_string());
                    demands.fields.insert(way.iter().map(key).collect(), piece.into());
                }
            }
        }
        demands
    }

    pub fn may_overlap(&self, other: &Self) -> bool {
        self.fields.iter().all(|(way, demand)| other.fields.get(way).is_none_or(|others| others == demand))
    }

    /// Whether every token that `other` matches is surely matched by this pattern too.
    pub fn covers(&self, other: &Self) -> bool {
        self.is_complete && self.fields.iter().all(|(way, demand)| other.fields.get(way) == Some(demand))
    }
}
