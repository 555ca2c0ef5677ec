//! What the macro gets from the generator, and what its output hands back.
//!
//! Generated code holds the grammar as text. Loading that text again gives every symbol and
//! production the number that it had in the macro.

use super::load::Loading;
use super::{Grammar, InForce, Initial, Warning};
use crate::dfa::{Accept, AnyHook, Matcher, OwnedDfa, ScannerPlan};
use crate::error::GrammarError;
use crate::ids::{NonterminalId, ProductionId, TerminalId};
use crate::lexer::{FixedTerminals, fixed_records};
use crate::limits::{Budget, Limit, Limits};
use crate::notation::{Kind, Precedence, Scanning, Slot, Term, read_definition};
use crate::span::Span;
use crate::store::{RecordedStage, Stage};
use crate::tables::{
    Action, Dense, Head, Merged, MergedCells, RuleId, SymbolNumber, Table, TableForm, WholeTable, whole_table,
};
use crate::util::{Cell, Idx};
use alloc::{boxed::Box, string::String, sync::Arc, vec::Vec};
use once_cell::race::OnceBox;

/// The static data of a compiled grammar.
#[doc(hidden)]
pub struct Tables {
    pub notation: &'static str,
    /// The productions that the tables have in place of written ones.
    pub unfolding: &'static [RecordedStage],
    /// Generated code numbers its reductions as the table does its rules. Where those are not the
    /// written productions, these follow from here on.
    pub first_production: u32,
    pub cells: &'static [Cell],
    pub is_merged: bool,
    /// The form that was asked for, which also holds after a change.
    pub form: TableForm,
    pub width: usize,
    /// The nonterminals that derive no terminal string, each with its name if it has no productions.
    pub open: &'static [(u32, Option<&'static str>)],
    /// Each production's length and head, if the table is dense.
    pub rules: &'static [Cell],
    /// Where the terminals begin in a row.
    pub nonterminals: usize,
    pub terminals: FixedTerminals,
    pub starts: &'static [&'static str],
    pub terminal_slots: &'static [Slot],
    pub nonterminal_slots: &'static [Slot],
    pub hooks: &'static [(&'static str, AnyHook)],
    /// The functions that have transformative productions.
    pub machines: &'static [&'static str],
    /// The [`Call`] of each reduction.
    pub calls: &'static [u8],
    /// The tokens that have values, and that a repair can make all the same.
    pub insertable: &'static [u32],
    pub has_skip_functions: bool,
    /// Each transformative production with its machine, sorted.
    pub transformative: &'static [(u32, u32)],
}

/// What the quick loop does for a reduction.
#[derive(Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum Call {
    Runs,
    /// It only passes on the value of its one nonterminal.
    PassesOn,
    /// It is transformative, or not compiled.
    NotQuick,
}

impl Tables {
    #[inline(always)]
    pub(crate) fn table(&self) -> Table {
        match self.is_merged {
            true => Table::Merged(MergedCells::Compiled(self.cells)),
            false => Table::Dense(Dense::compiled(self.cells, self.width)),
        }
    }

    #[inline(always)]
    pub(crate) fn column(&self, terminal: TerminalId) -> SymbolNumber {
        SymbolNumber::new(self.nonterminals + terminal.index())
    }

    /// Its length and head.
    pub(crate) fn rule(&self, rule: RuleId) -> (usize, SymbolNumber) {
        if self.is_merged {
            let (len, head) = Merged::open(self.cells).rule(rule);
            return (len, head.into());
        }
        let [len, head] = self.rules.as_chunks().0[rule.index()].map(u32::from_le_bytes);
        (len as usize, SymbolNumber(head))
    }

    #[inline(always)]
    pub(crate) fn reduction_of(&self, production: ProductionId) -> u32 {
        self.first_production + production.0
    }

    #[inline(always)]
    pub(crate) fn call(&self, reduction: u32) -> Call {
        match self.calls.get(reduction as usize) {
            Some(&call) if call == Call::Runs as u8 => Call::Runs,
            Some(&call) if call == Call::PassesOn as u8 => Call::PassesOn,
            _ => Call::NotQuick,
        }
    }

    /// The place among the machines of that of a transformative production.
    pub(crate) fn machine_of(&self, production: ProductionId) -> Option<usize> {
        let place = self.transformative.binary_search_by_key(&production.0, |&(production, _)| production).ok()?;
        Some(self.transformative[place].1 as usize)
    }
}

/// A compiled grammar's [`Grammar`], made when a parse first needs more than its tables.
#[derive(Default)]
#[doc(hidden)]
pub struct Compiled(OnceBox<Grammar>);

impl Compiled {
    pub const fn new() -> Self {
        Self(OnceBox::new())
    }

    pub fn grammar(&self, tables: &'static Tables) -> &Grammar {
        self.0.get_or_init(|| Box::new(reload(tables).expect("the macro has checked this grammar")))
    }
}

fn reload(tables: &'static Tables) -> Result<Grammar, GrammarError> {
    let definition = read_definition(tables.notation, &Limits::highest())?;
    let (mut in_force, skeleton) = Loading::read_again(&definition, tables.unfolding)?.unchecked(true);
    in_force.binding.bind_open(skeleton.width(), tables.open.iter().map(|&(head, _)| Head(head)));
    for (id, slot) in in_force.store.terminals.ids().zip(tables.terminal_slots) {
        in_force.store.terminals[id].slot = *slot;
    }
    for (id, slot) in in_force.store.nonterminals.ids().zip(tables.nonterminal_slots) {
        in_force.store.nonterminals[id].slot = *slot;
    }
    for &(name, hook) in tables.hooks {
        in_force.store.hooks.set(name, Some(hook));
    }
    let initial = Initial::Compiled { tables, skeleton, automaton: OnceBox::new(), outline: Default::default() };
    Ok(Grammar { initial: Arc::new(initial), in_force: Arc::new(in_force) })
}

/// A grammar's symbols and productions, in the order of their numbers.
#[doc(hidden)]
pub struct Layout {
    pub terminals: Vec<Term>,
    pub nonterminals: Vec<Term>,
    pub productions: Vec<LaidOut>,
    /// The rules of the table, but for those that it adds itself.
    pub rules: Vec<TableRule>,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, PartialEq, Eq)]
#[doc(hidden)]
pub struct TableRule {
    pub head: usize,
    pub body: Vec<Term>,
    /// The steps that the written grammar would take.
    pub stages: Vec<RuleStage>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum RuleStage {
    Take,
    Reduce(usize),
    /// Makes an `X*` of an `X+`.
    Widen,
}

#[doc(hidden)]
pub struct LaidOut {
    pub head: usize,
    pub body: Vec<Term>,
    /// Its body is one nonterminal.
    pub is_chain: bool,
    /// Where it is written in the notation.
    pub span: Span,
    /// The mark of a helper's production, which has no function.
    pub mark: Option<u32>,
    pub text: String,
}

#[doc(hidden)]
pub struct Compilation {
    pub layout: Layout,
    pub unfolding: Vec<RecordedStage>,
    pub is_unfolded: bool,
    pub cells: Vec<Cell>,
    /// The core of each state, if the table is dense.
    pub cores: Vec<usize>,
    pub is_merged: bool,
    /// With those that the table adds.
    pub rule_count: usize,
    /// The terminals on which precedence may refuse a state's action.
    pub nonassoc: Vec<usize>,
    pub heads: usize,
    pub width: usize,
    pub open: Vec<(u32, Option<String>)>,
    pub rules: Vec<Cell>,
    pub scanning: Scanning,
    pub terminal_records: Vec<Cell>,
    pub terminal_texts: String,
    /// The terminals that have a hook, with its name.
    pub hooks: Vec<(u32, String)>,
    /// The terminals that are verbatim or have no regex, best first.
    pub modal: Vec<u32>,
    pub dfa: OwnedDfa,
    /// The DFA's tokens, the best first.
    tokens: Vec<(Matcher, Accept)>,
}

/// A cell of a dense table. States are numbered by row.
#[derive(Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum CellAction {
    Error,
    Go(usize),
    Reduce(usize),
    Accept,
}

impl Compilation {
    pub fn action(&self, row: usize, column: usize) -> CellAction {
        match Action::decode(i32::from_le_bytes(self.cells[row * self.width + column])) {
            Action::Error => CellAction::Error,
            Action::Shift(state) => CellAction::Go(state.index() / self.width),
            Action::Reduce(rule) => CellAction::Reduce(rule.index()),
            Action::Accept => CellAction::Accept,
        }
    }

    /// `None` if the scanner is too large for code.
    pub fn scanner_plan(&self, limits: &Limits) -> Option<ScannerPlan> {
        ScannerPlan::new(&self.tokens, self.dfa.view(), limits.get(Limit::RegexBytes))
    }
}

/// Checks a grammar and builds its whole tables.
pub fn compile(
    notation: &str,
    skips_with_functions: &[Term],
    form: TableForm,
    limits: &Limits,
) -> Result<Compilation, GrammarError> {
    let definition = read_definition(notation, limits)?;
    let (mut in_force, mut automaton) =
        InForce::checked(&definition, true, limits).map_err(|error| error.narrowed(notation))?;
    let unfolding = in_force.store.recorded_stages();
    if in_force.store.is_unfolded() {
        // The numbers must be those that reading it again gives.
        let skeleton;
        (in_force, skeleton) = Loading::read_again(&definition, &unfolding)?.unchecked(true);
        automaton = in_force.build_automaton(skeleton, &mut Budget::new(limits))?;
    }
    let dfa = in_force.build_dfa(&definition, skips_with_functions, limits)?;
    let tokens = in_force.matchers(skips_with_functions, &[])?;
    let grammar = Grammar::loaded(in_force, dfa.clone());
    let WholeTable { form, cells, cores } = whole_table(&automaton, form, grammar.has_machines(), limits)?;
    let store = grammar.store();
    let open = |head: &Head| {
        let id = NonterminalId(head.0);
        (head.0, store.nonterminals[id].is_open().then(|| store.name(id.into())))
    };
    let rules = automaton.rules.iter().filter(|_| form != TableForm::Merged).flat_map(|rule| [rule.len, rule.head.0]);
    let hooks =
        store.terminals.pairs().filter_map(|(id, it)| Some((id.0, it.pattern.as_ref()?.hook.as_deref()?.into())));
    let nonassoc = store.terminals.pairs().filter(|(_, it)| it.precedence.is_some_and(Precedence::is_nonassoc));
    let (terminal_records, terminal_texts) = fixed_records(store);
    Ok(Compilation {
        layout: grammar.layout(),
        unfolding,
        is_unfolded: store.is_unfolded(),
        cells,
        cores: cores.iter().map(|core| core.index()).collect(),
        rule_count: automaton.rules.len(),
        nonassoc: nonassoc.map(|(id, _)| id.index()).collect(),
        is_merged: form == TableForm::Merged,
        heads: automaton.heads,
        width: automaton.width(),
        open: automaton.open.iter().map(open).collect(),
        rules: rules.map(u32::to_le_bytes).collect(),
        scanning: store.scanning,
        terminal_records,
        terminal_texts,
        hooks: hooks.collect(),
        modal: grammar.scanner().lexicon.modal().iter().map(|terminal| terminal.0).collect(),
        dfa,
        tokens,
    })
}

impl Grammar {
    pub(super) fn has_machines(&self) -> bool {
        self.store().live_productions().any(|(_, production)| production.attributes.transformative)
    }

    fn layout(&self) -> Layout {
        let store = self.store();
        let lay_out = |(id, stored): (_, &crate::store::StoredProduction)| LaidOut {
            head: stored.head.index(),
            body: stored.body.iter().map(|&symbol| store.term(symbol).clone()).collect(),
            is_chain: matches!(stored.body[..], [only] if only.terminal().is_none()),
            span: stored.origin.written().unwrap_or_default().span(),
            mark: if let crate::store::Role::Mark(mark) = stored.role { Some(mark) } else { None },
            text: store.describe(id),
        };
        let stage = |stage| match stage {
            Stage::Take(_) => RuleStage::Take,
            Stage::Reduce(id) => RuleStage::Reduce(id.index()),
            Stage::Widen(_) => RuleStage::Widen,
        };
        let rule = |(id, stored): (_, &crate::store::StoredProduction)| TableRule {
            head: stored.head.index(),
            body: stored.body.iter().map(|&symbol| store.term(store.as_written(symbol)).clone()).collect(),
            stages: store.recipe(id).into_iter().map(stage).collect(),
        };
        Layout {
            rules: store.laid_out().map(rule).collect(),
            terminals: store.terminals.iter().map(|terminal| terminal.term.clone()).collect(),
            nonterminals: store
                .nonterminals
                .ids()
                .filter(|&id| store.is_initial_nonterminal(id))
                .map(|id| store.term(id.into()).clone())
                .collect(),
            productions: store.live_productions().map(lay_out).collect(),
            warnings: self.warnings(),
        }
    }
}

impl Term {
    #[doc(hidden)]
    pub fn skipped(regex: &str) -> Self {
        Self(Kind::Skip(regex.into()))
    }

    #[doc(hidden)]
    pub fn kind(&self) -> &Kind {
        &self.0
    }
}
