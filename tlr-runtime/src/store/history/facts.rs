//! Facts, and their stacks of settings.

use super::BASE;
use super::pile::Pile;
use crate::dfa::{AnyHook, OwnedDfa};
use crate::notation::{Attached, ChangeNumber, Identity, Kind, Pattern, Precedence, Production, Slot, Term};
use crate::store::apply::Provenance;
use crate::store::{Birth, Nonterminal, Standing, Terminal};
use crate::util::{IdTable, Name, Slab, index};
use alloc::{sync::Arc, vec::Vec};

index!(FactId);
index!(SettingId);

/// What a fact is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum About<'a> {
    Production(Identity<'a>),
    Terminal(&'a Term),
    Level(&'a Term),
    Standing(&'a Term),
    Nonterminal(&'a Name),
    Hook(&'a Name),
    Description(&'a Term),
}

/// The same, owned.
#[derive(Clone)]
pub(super) enum Subject {
    Production(Arc<Kept>),
    Terminal(Term),
    Level(Term),
    Standing(Term),
    Nonterminal(Name),
    Hook(Name),
    Description(Term),
}

impl Subject {
    fn about(&self) -> About<'_> {
        match self {
            Self::Production(kept) => About::Production(kept.production.identity()),
            Self::Terminal(term) => About::Terminal(term),
            Self::Level(term) => About::Level(term),
            Self::Standing(term) => About::Standing(term),
            Self::Nonterminal(name) => About::Nonterminal(name),
            Self::Hook(name) => About::Hook(name),
            Self::Description(term) => About::Description(term),
        }
    }
}

/// A production, with all that putting it back takes.
pub(super) struct Kept {
    pub production: Production,
    pub provenance: Provenance,
    /// The symbols that it uses, as they were defined, but for initial nonterminals and its own literals.
    pub needs: Vec<(Term, Value)>,
}

/// What a terminal matches, and which ties it wins.
#[derive(Clone)]
pub(super) struct TerminalDefinition {
    pub pattern: Option<Arc<Pattern>>,
    pub dfa: Option<Arc<OwnedDfa>>,
    pub is_redefined: bool,
    pub born: Birth,
}

/// What a setting of a terminal does to an earlier one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    /// Leaves it as it is.
    Uses,
    /// Leaves it as it is if it has the same pattern.
    Declares,
    Replaces,
}

#[derive(Clone)]
pub(super) enum Value {
    Absent,
    Production(Arc<Kept>),
    /// For the production of a word that is only logged.
    Reserved(Attached),
    Terminal(TerminalDefinition, Claim),
    Level(Precedence),
    Standing(Standing),
    Nonterminal(Slot),
    Hook(AnyHook),
    Description(Name),
}

impl Value {
    pub fn of_terminal(terminal: &Terminal, claim: Claim) -> Self {
        let Terminal { pattern, dfa, is_redefined, born, .. } = terminal;
        let definition =
            TerminalDefinition { pattern: pattern.clone(), dfa: dfa.clone(), is_redefined: *is_redefined, born: *born };
        Self::Terminal(definition, claim)
    }

    /// A symbol that only lingers is absent as far as any change has said.
    pub fn terminal_as_set(terminal: &Terminal) -> Self {
        if terminal.live && !terminal.lingers { Self::of_terminal(terminal, Claim::Replaces) } else { Self::Absent }
    }

    pub fn nonterminal_as_set(nonterminal: &Nonterminal) -> Self {
        if nonterminal.live && !nonterminal.lingers { Self::Nonterminal(nonterminal.slot) } else { Self::Absent }
    }

    pub fn of_level(precedence: Option<Precedence>) -> Self {
        precedence.map_or(Self::Absent, Self::Level)
    }

    pub fn of_standing(standing: Standing) -> Self {
        if standing == Standing::Ordinary { Self::Absent } else { Self::Standing(standing) }
    }

    pub fn of_description(words: Option<&Name>) -> Self {
        words.cloned().map_or(Self::Absent, Self::Description)
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }

    pub fn attached(&self) -> Option<Attached> {
        match self {
            Self::Production(kept) => kept.production.attached,
            Self::Reserved(attached) => Some(*attached),
            _ => None,
        }
    }

    /// Whether this, set on top of `earlier`, leaves `earlier` in force.
    pub fn yields_to(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Terminal(_, Claim::Uses), Self::Terminal(..)) => true,
            (Self::Terminal(new, Claim::Declares), Self::Terminal(old, _)) => new.pattern == old.pattern,
            _ => false,
        }
    }

    /// Whether what lies under it can matter.
    fn is_weak(&self) -> bool {
        matches!(self, Self::Terminal(_, Claim::Uses | Claim::Declares))
    }
}

#[derive(Clone)]
pub(super) struct Setting {
    pub fact: FactId,
    pub change: ChangeNumber,
    pub value: Value,
}

#[derive(Clone)]
pub(super) struct Fact {
    pub subject: Subject,
    /// The settings in force, by rising change. The first is never taken out. Empty once released.
    pub stack: Pile<SettingId>,
    /// Settings that have been taken out, and may be put back.
    pub dormant: u32,
}

#[derive(Clone, Default)]
pub(super) struct Facts {
    pub facts: Slab<FactId, Fact>,
    pub settings: Slab<SettingId, Setting>,
    /// The base of every fact that began absent, which most do. Its `fact` means nothing.
    shared_base: Option<SettingId>,
    by_subject: IdTable<FactId>,
}

impl Facts {
    pub fn find(&self, about: About) -> Option<FactId> {
        self.by_subject.find(about, |id| self.facts[id].subject.about() == about)
    }

    /// Begins a fact that no change has touched, with the value that the store had for it.
    pub fn insert(&mut self, subject: Subject, base: Value) -> FactId {
        let id = self.facts.insert(Fact { subject, stack: Pile::default(), dormant: 0 });
        self.by_subject.insert(self.facts[id].subject.about(), id);
        if base.is_absent() {
            let absent = || self.settings.insert(Setting { fact: id, change: BASE, value: Value::Absent });
            self.facts[id].stack.push(*self.shared_base.get_or_insert_with(absent));
        } else {
            self.push(id, BASE, base);
        }
        id
    }

    pub fn push(&mut self, fact: FactId, change: ChangeNumber, value: Value) -> SettingId {
        let id = self.settings.insert(Setting { fact, change, value });
        self.facts[fact].stack.push(id);
        id
    }

    /// A setting that belongs to no fact yet.
    pub fn reserve(&mut self, change: ChangeNumber, value: Value) -> SettingId {
        self.settings.insert(Setting { fact: FactId::default(), change, value })
    }

    /// Like [`Self::push`], for a setting that was reserved.
    pub fn push_reserved(&mut self, id: SettingId, fact: FactId, value: Value) {
        self.settings[id].fact = fact;
        self.settings[id].value = value;
        self.facts[fact].stack.push(id);
    }

    pub fn value(&self, setting: SettingId) -> &Value {
        &self.settings[setting].value
    }

    /// Newest first.
    pub fn settings_of(&self, fact: FactId) -> impl DoubleEndedIterator<Item = &Setting> {
        self.facts[fact].stack.iter().rev().map(|&setting| &self.settings[setting])
    }

    pub fn newest(&self, fact: FactId) -> SettingId {
        *self.facts[fact].stack.last().expect("a fact has its base")
    }

    /// The setting that holds.
    pub fn in_force(&self, fact: FactId) -> SettingId {
        let Fact { subject, stack, .. } = &self.facts[fact];
        // A literal is the same whoever declared it.
        if matches!(subject, Subject::Terminal(Term(Kind::Literal(_)))) {
            return self.newest(fact);
        }
        let firm = stack.iter().rposition(|&setting| !self.value(setting).is_weak()).unwrap_or(0);
        let overlay = |held, next| if self.value(next).yields_to(self.value(held)) { held } else { next };
        stack[firm + 1..].iter().copied().fold(stack[firm], overlay)
    }

    /// Where the settings of `change` end in the fact's stack.
    fn place_after(&self, fact: FactId, change: ChangeNumber) -> usize {
        let stack = &self.facts[fact].stack;
        if self.settings[self.newest(fact)].change <= change {
            return stack.len();
        }
        stack.partition_point(|&setting| self.settings[setting].change <= change)
    }

    /// Takes out the last setting that its change has in the stack. Returns its fact, if that may
    /// now have another value.
    pub fn take_out(&mut self, setting: SettingId) -> Option<FactId> {
        let Setting { fact, change, .. } = self.settings[setting];
        let place = self.place_after(fact, change) - 1;
        let matters = self.matters(fact, place);
        self.facts[fact].stack.remove(place);
        self.facts[fact].dormant += 1;
        matters.then_some(fact)
    }

    pub fn put_back(&mut self, setting: SettingId) -> Option<FactId> {
        let Setting { fact, change, .. } = self.settings[setting];
        let place = self.place_after(fact, change);
        self.facts[fact].stack.insert(place, setting);
        self.facts[fact].dormant -= 1;
        self.matters(fact, place).then_some(fact)
    }

    /// Whether the setting at `place` can decide the fact's value.
    fn matters(&self, fact: FactId, place: usize) -> bool {
        let stack = &self.facts[fact].stack;
        let is_hidden = stack.get(place + 1).is_some_and(|&above| !self.value(above).is_weak());
        let only_uses = matches!(self.value(stack[place]), Value::Terminal(_, Claim::Uses));
        !is_hidden && (!only_uses || self.value(stack[place - 1]).is_absent())
    }

    /// Forgets a setting that has been taken out. Returns its fact.
    pub fn release(&mut self, setting: SettingId) -> FactId {
        let fact = self.settings[setting].fact;
        self.facts[fact].dormant -= 1;
        self.discard(setting);
        fact
    }

    pub fn discard(&mut self, setting: SettingId) {
        if Some(setting) == self.shared_base {
            return;
        }
        self.settings[setting].value = Value::Absent;
        self.settings.release(setting);
    }

    /// Forgets a fact of which the store knows all.
    pub fn release_if_plain(&mut self, id: FactId, unsettled: &[FactId]) {
        let fact = &self.facts[id];
        if fact.stack.len() != 1 || fact.dormant > 0 || unsettled.contains(&id) {
            return;
        }
        let only = fact.stack[0];
        if self.settings[only].change != BASE || self.value(only).attached().is_some() {
            return;
        }
        self.by_subject.remove(fact.subject.about(), id);
        self.discard(only);
        self.facts[id].stack = Pile::default();
        self.facts.release(id);
    }
}
