//! What the statements so far have declared, and the formula that is being read.

use std::collections::{HashMap, HashSet};

/// The labels of a tree in postfix order, as a chain of links. Two are joined in constant time.
#[derive(Clone, Copy)]
pub struct Postfix {
    first: usize,
    last: usize,
}

struct Link<'a> {
    label: &'a str,
    next: Option<usize>,
}

/// Is given a statement's label, and the labels of its tree in postfix order.
pub type Listener<'a> = &'a mut dyn FnMut(&str, &mut dyn Iterator<Item = &str>);

pub struct Database<'a> {
    constants: HashSet<&'a str>,
    /// The typecode of each variable that has an active `$f`.
    typecodes: HashMap<&'a str, &'a str>,
    /// Those variables, oldest first.
    typed: Vec<&'a str>,
    links: Vec<Link<'a>>,
    listener: Listener<'a>,
}

impl<'a> Database<'a> {
    pub fn new(listener: Listener<'a>) -> Self {
        Self { constants: HashSet::new(), typecodes: HashMap::new(), typed: Vec::new(), links: Vec::new(), listener }
    }

    pub fn declare_constants(&mut self, constants: Vec<&'a str>) {
        self.constants.extend(constants);
    }

    pub fn check_constant(&self, symbol: &str) -> Result<(), String> {
        match self.constants.contains(symbol) {
            true => Ok(()),
            false => Err(format!("`{symbol}` is neither a constant nor a variable with an active `$f`")),
        }
    }

    pub fn typecode(&self, variable: &str) -> Option<&'a str> {
        self.typecodes.get(variable).copied()
    }

    pub fn give_type(&mut self, variable: &'a str, typecode: &'a str) -> Result<(), String> {
        self.check_constant(typecode)?;
        if self.constants.contains(variable) || self.typecodes.insert(variable, typecode).is_some() {
            return Err(format!("`{variable}` is a constant, or has an active `$f` already"));
        }
        self.typed.push(variable);
        Ok(())
    }

    /// For [`Self::end_block`].
    pub fn begin_block(&self) -> usize {
        self.typed.len()
    }

    pub fn end_block(&mut self, begun: usize) {
        for variable in self.typed.drain(begun..) {
            self.typecodes.remove(variable);
        }
    }

    pub fn leaf(&mut self, label: &'a str) -> Postfix {
        self.links.push(Link { label, next: None });
        Postfix { first: self.links.len() - 1, last: self.links.len() - 1 }
    }

    pub fn join(&mut self, before: Option<Postfix>, after: Postfix) -> Postfix {
        let Some(before) = before else { return after };
        self.links[before.last].next = Some(after.first);
        Postfix { first: before.first, last: after.last }
    }

    pub fn end_formula(&mut self, label: &str, tree: Postfix) {
        let links = std::iter::successors(Some(&self.links[tree.first]), |link| Some(&self.links[link.next?]));
        (self.listener)(label, &mut links.map(|link| link.label));
        self.links.clear();
    }
}
