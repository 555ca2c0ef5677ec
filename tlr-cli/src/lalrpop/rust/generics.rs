//! The grammar's lifetimes and type parameters, with their bounds.

use crate::lalrpop::syntax::File;
use crate::rust_code::{pieces, words};
use crate::translation::Remark;

#[derive(Default)]
pub struct Generics {
    all: Vec<(String, Vec<String>)>,
    /// The bounds that nobody wrote, each after its parameter.
    implied: Vec<(String, String)>,
}

pub fn is_lifetime(name: &str) -> bool {
    name.starts_with('\'')
}

fn angled(parts: Vec<String>) -> String {
    if parts.is_empty() { String::new() } else { format!("<{}>", parts.join(", ")) }
}

impl Generics {
    pub fn new(file: &File, notes: &mut Vec<Remark>) -> Self {
        let mut generics = Self::default();
        file.generics.iter().for_each(|name| generics.add(name));
        if file.token.is_none() {
            generics.add("'input");
        }
        for (bounded, bounds, span) in &file.bounds {
            let (binder, name) =
                bounded.split_at(bounded.find('>').filter(|_| bounded.starts_with("for")).map_or(0, |end| end + 1));
            if !generics.bound(name.trim(), format!("{binder} {bounds}").trim()) {
                let message =
                    format!("the bound on `{bounded}` is not carried over; only a parameter itself can have one");
                notes.push(Remark::new(*span, message));
            }
        }
        generics
    }

    fn add(&mut self, name: &str) {
        if self.all.iter().all(|(other, _)| other != name) {
            self.all.push((name.into(), Vec::new()));
            self.all.sort_by_key(|(name, _)| !is_lifetime(name));
        }
    }

    /// Says whether there is such a parameter.
    fn bound(&mut self, name: &str, bound: &str) -> bool {
        let Some((_, bounds)) = self.all.iter_mut().find(|(other, _)| other == name) else { return false };
        if name != bound && bounds.iter().all(|other| other != bound) {
            bounds.push(bound.into());
        }
        true
    }

    /// A field must name the lifetimes that a parameter may leave out.
    pub fn name_lifetimes(&mut self, field: &str, kind: &str) -> String {
        let mut fresh = || {
            let stem = field.trim_start_matches("r#");
            // A lifetime cannot be a keyword.
            let mut names = (usize::from(stem != field)..).map(|copy| format!("'{stem}{}", "_".repeat(copy)));
            let name = names.find(|name| self.all.iter().all(|(other, _)| other != name)).unwrap_or_default();
            self.add(&name);
            name
        };
        let name = |(at, piece): (usize, &str)| match piece {
            // The lifetimes after `Fn(` or `fn(` are that function's own.
            _ if ["Fn(", "FnMut(", "FnOnce(", "fn("].iter().any(|call| kind[..at].contains(call)) => piece.into(),
            "&" if !is_lifetime(kind[at + 1..].trim_start()) => format!("&{} ", fresh()),
            "'_" => fresh(),
            _ => piece.into(),
        };
        pieces(kind).map(name).collect()
    }

    /// A function may assume that `T: 'a` wherever it has a `&'a T`. The parser's types must be told.
    pub fn imply_bounds(&mut self, kind: &str) {
        let mut borrows: Vec<(&str, usize)> = Vec::new();
        let mut depth = 0usize;
        for (at, piece) in pieces(kind) {
            match piece {
                "<" | "(" | "[" => depth += 1,
                ">" | ")" | "]" | "," => {
                    borrows.retain(|&(_, at_depth)| at_depth < depth);
                    depth = depth.saturating_sub(usize::from(piece != ","));
                }
                _ => borrows.iter().for_each(|(lifetime, _)| self.imply(piece, lifetime)),
            }
            if is_lifetime(piece)
                && kind[..at].trim_end().ends_with('&')
                && self.all.iter().any(|(name, _)| name == piece)
            {
                borrows.push((piece, depth));
            }
        }
    }

    fn imply(&mut self, name: &str, lifetime: &str) {
        let is_known = self.all.iter().any(|(other, bounds)| other == name && bounds.iter().any(|it| it == lifetime));
        if !is_known && self.bound(name, lifetime) {
            self.implied.push((name.into(), lifetime.into()));
        }
    }

    /// One lifetime can be the parser's own.
    pub fn need_declaring(&self) -> bool {
        self.all.len() > 1 || self.all.iter().any(|(name, _)| !is_lifetime(name))
    }

    pub fn has_a_type_in(&self, code: &str) -> bool {
        let words = words(code);
        self.all.iter().any(|(name, _)| !is_lifetime(name) && words.contains(name.as_str()))
    }

    pub fn with_bounds(&self) -> Vec<String> {
        let write = |(name, bounds): &(String, Vec<String>)| {
            if bounds.is_empty() { name.clone() } else { format!("{name}: {}", bounds.join(" + ")) }
        };
        self.all.iter().map(write).collect()
    }

    /// `<…>` for an item that has them all, and perhaps one more.
    pub fn declaration(&self, more: Option<&str>) -> String {
        angled(self.with_bounds().into_iter().chain(more.map(String::from)).collect())
    }

    /// The same for a function that takes the grammar's parameters, and inside which `own` lives. An implied bound
    /// would keep it from being passed as one that serves for any lifetime.
    pub fn declaration_without(&self, own: &str, more: Option<&str>) -> String {
        let mut all = self.all.clone();
        all.retain(|(name, _)| name != own);
        for (name, bounds) in &mut all {
            bounds.retain(|bound| !self.implied.iter().any(|(other, implied)| other == name && implied == bound));
        }
        Self { all, implied: Vec::new() }.declaration(more)
    }

    /// The same with only the lifetimes that `code` mentions.
    pub fn declaration_for(&self, code: &str, more: Option<&str>) -> String {
        let words = words(code);
        let names = self.all.iter().map(|(name, _)| name.as_str()).filter(|name| words.contains(name));
        angled(names.chain(more).map(String::from).collect())
    }

    pub fn arguments(&self) -> String {
        angled(self.all.iter().map(|(name, _)| name.clone()).collect())
    }

    /// `::<…>` with the types, which the compiler may not be able to infer.
    pub fn turbofish(&self) -> String {
        let types = angled(self.all.iter().map(|(name, _)| name.clone()).filter(|name| !is_lifetime(name)).collect());
        if types.is_empty() { types } else { format!("::{types}") }
    }

    /// A type that uses those which `fields` do not.
    pub fn marker(&self, fields: &str) -> Option<String> {
        let words = words(fields);
        let unused = self.all.iter().filter(|(name, _)| !is_lifetime(name) || !words.contains(name.as_str()));
        let uses: String = unused
            .map(|(name, _)| if is_lifetime(name) { format!("&{name} (), ") } else { format!("{name}, ") })
            .collect();
        (!uses.is_empty()).then(|| format!("core::marker::PhantomData<fn() -> ({})>", uses.trim_end()))
    }
}
