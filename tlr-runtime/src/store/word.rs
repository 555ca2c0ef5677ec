//! The commonest delta: it gives one production to a literal that the grammar has never had.
//!
//! Nothing earlier can clash with such a *new word*, and nothing else is changed by it. So its history can wait
//! until something asks, and if it is a name it can be added without a transaction.

use super::{Birth, Body, Role, Spelling, Store, StoredProduction, Terminal};
use crate::ids::{NonterminalId, ProductionId, SymbolId, TerminalId};
use crate::limits::{Limit, Limits};
use crate::notation::{Edit, Kind, Precedence, Production, Slot, Term};
use crate::span::Origin;

pub(crate) struct NewWord<'e> {
    pub term: &'e Term,
    pub precedence: Option<Precedence>,
    pub written: &'e Production,
    pub head: NonterminalId,
    /// The word is written as [`TerminalId::NONE`].
    pub body: Body,
    pub hole: usize,
    role: Role,
}

impl Store {
    /// `None` unless that is all that the edits do, and they are sure to be well formed.
    pub fn as_new_word<'e>(&self, edits: &'e [Edit], is_typed: bool, limits: &Limits) -> Option<NewWord<'e>> {
        let mut written = None;
        let mut level = None;
        for edit in edits {
            match edit {
                Edit::Add(production) if written.is_none() => written = Some(production),
                Edit::Precedence(term, Some(precedence), _) if level.is_none() => level = Some((term, *precedence)),
                Edit::Assume(name, slot) if self.slot(self.symbol(&Term::named(name))?) == *slot => {}
                _ => return None,
            }
        }
        let written =
            written.filter(|it| !it.is_template() && !it.attributes.inline && !it.attributes.transformative)?;
        if written.file.is_some() {
            return None;
        }
        let (body, hole) = self.body_around_new_word(&written.body)?;
        let term = &written.body[hole];
        let head = self.nonterminal_named(&written.head).filter(|&head| !self.nonterminals[head].lingers)?;
        let has_levels = self.is_in_a_family(head);
        if written.attributes.head_level.is_some() || (has_levels && body[0] == head.into()) {
            return None;
        }
        let is_within_limits = body.len() <= limits.get(Limit::ProductionLength)
            && body.len() * Term::WORK_OF_LOWERING <= limits.get(Limit::Work)
            && self.productions.occupied() < limits.get(Limit::Productions);
        if !is_within_limits || level.is_some_and(|(ranked, _)| ranked != term) {
            return None;
        }
        let slot = self.nonterminals[head].slot;
        let role = match written.attached {
            Some(attached) if attached.slot != slot => return None,
            _ if !is_typed => Role::Discard,
            Some(attached) if attached.action => Role::Closure,
            _ if slot == Slot::Unit && written.attributes.label.is_none() => Role::Discard,
            _ => return None,
        };
        Some(NewWord { term, precedence: level.map(|(_, precedence)| precedence), written, head, body, hole, role })
    }

    /// With the word's place. The other terms must be plain symbols that are in the grammar to stay.
    fn body_around_new_word(&self, terms: &[Term]) -> Option<(Body, usize)> {
        let mut body = Body::new();
        let mut hole = None;
        for (place, term) in terms.iter().enumerate() {
            let symbol: SymbolId = match &term.0 {
                Kind::Literal(text) => match self.literal_record(text.as_bytes()) {
                    Some(known) if self.terminals[known].live => known.into(),
                    None if hole.is_none() && !text.is_empty() => {
                        hole = Some(place);
                        TerminalId::NONE.into()
                    }
                    _ => return None,
                },
                Kind::Name(_) | Kind::Caseless(_) => self.symbol(term)?,
                _ => return None,
            };
            if self.lingers(symbol) {
                return None;
            }
            body.push(symbol);
        }
        Some((body, hole?))
    }

    /// The production that the word would have, if it were added next.
    pub fn production_of(&self, word: &NewWord, origin: Origin) -> StoredProduction {
        let mut body = Body::from_slice(&word.body);
        body[word.hole] = self.terminals.next_id().into();
        let generation = self.generation + 1;
        StoredProduction {
            head: word.head,
            stated_level: None,
            body,
            role: word.role,
            live: true,
            is_laid_out: true,
            recipe: None,
            attributes: word.written.attributes.clone(),
            origin,
            file: None,
            module: None,
            born: Birth { generation, ..Birth::default() },
            added_in: generation,
        }
    }

    /// Adds the word and its `production` for good. The unfolding must [let it in](Self::lays_out_plainly).
    pub fn add_word(&mut self, word: &NewWord, production: StoredProduction) -> (TerminalId, ProductionId) {
        self.generation += 1;
        let terminal = self.terminals.insert(Terminal {
            live: true,
            precedence: word.precedence,
            born: production.born,
            changed_in: self.generation,
            ..Terminal::dead(word.term.clone())
        });
        if let Kind::Literal(text) = &word.term.0 {
            self.literals.insert(Spelling(text.as_bytes()), terminal);
        }
        self.by_content.insert((production.head, &production.body[..]), self.productions.next_id());
        let id = self.productions.insert(production);
        self.set_live(id, true);
        self.follow_word_in_footing(id);
        (terminal, id)
    }
}
