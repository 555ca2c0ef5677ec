//! What the macro gets from the generator.

use super::load::Loading;
use super::{Grammar, InForce, Warning};
use crate::dfa::{Accept, Matcher, OwnedDfa, ScannerPlan};
use crate::error::GrammarError;
use crate::ids::NonterminalId;
use crate::lexer::{Refinement, fixed_records};
use crate::limits::{Budget, Limit, Limits};
use crate::notation::{Kind, Pattern, Precedence, Scanning, Term, read_definition};
use crate::span::Span;
use crate::store::{RecordedStage, Role, Stage};
use crate::tables::{Action, Head, TableForm, WholeTable, whole_table};
use crate::util::{Cell, Gather, Idx, to_cells};
use alloc::{string::String, sync::Arc, vec::Vec};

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
    /// The head that the table has for it, which may be a level of that one.
    pub placed_head: usize,
    pub body: Vec<Term>,
    /// It leads from a level to a looser one, and has no function.
    pub is_step: bool,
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
    pub has_soft: bool,
    pub terminal_records: Vec<Cell>,
    pub terminal_texts: String,
    /// The terminals that have a hook, with its name.
    pub hooks: Vec<(u32, String)>,
    /// The terminals that are verbatim or have no regex, best first.
    pub modal: Vec<u32>,
    /// See [`Tables`](super::Tables).
    pub lookaheads: Vec<u32>,
    pub closers: Vec<u32>,
    /// Some token can have a letter outside ASCII.
    pub has_wide_letters: bool,
    pub dfa: OwnedDfa,
    /// The DFA's tokens, the best first.
    tokens: Vec<(Matcher, Accept)>,
    /// A scanner that is planned from those alone agrees with the DFA.
    is_made_of_tokens: bool,
    patterns: Vec<(u32, Arc<Pattern>)>,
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

    pub fn refinements(&self) -> Vec<(u32, Refinement<'_>)> {
        self.patterns.iter().filter_map(|(terminal, pattern)| Some((*terminal, pattern.refinement()?))).gather()
    }

    /// `None` if the scanner cannot be code, or is too large for it.
    pub fn scanner_plan(&self, limits: &Limits) -> Option<ScannerPlan> {
        if !self.is_made_of_tokens {
            return None;
        }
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
        InForce::for_compiling(&definition, limits).map_err(|error| error.narrowed(notation))?;
    let unfolding = in_force.store.recorded_stages();
    if in_force.store.is_unfolded() {
        // The numbers must be those that reading it again gives.
        let skeleton;
        (in_force, skeleton) = Loading::read_again(&definition, &unfolding)?.unchecked(true);
        automaton = in_force.build_automaton(skeleton, &mut Budget::new(limits))?;
    }
    let tokens = in_force.matchers(skips_with_functions)?;
    let (dfa, is_made_of_tokens) = in_force.build_dfa(&definition, &tokens, limits)?;
    let grammar = Grammar::loaded(in_force, dfa.clone());
    let WholeTable { form, cells, cores } = whole_table(&automaton, form, grammar.has_machines(), limits)?;
    let store = grammar.store();
    let open = |head: &Head| {
        let id = store.family(NonterminalId(head.0));
        (head.0, store.nonterminals[id].is_open().then(|| store.name(id.into())))
    };
    let mut rules = Vec::new();
    if form != TableForm::Merged {
        for rule in automaton.rules.iter() {
            rules.extend_from_slice(&[rule.len, rule.head.0]);
        }
    }
    let mut hooks = Vec::new();
    let mut patterns = Vec::new();
    let mut nonassoc = Vec::new();
    for (id, terminal) in store.terminals.pairs() {
        if let Some(pattern) = &terminal.pattern {
            patterns.push((id.0, pattern.clone()));
            if let Some(hook) = &pattern.hook {
                hooks.push((id.0, hook.as_str().into()));
            }
        }
        if terminal.precedence.is_some_and(Precedence::is_nonassoc) {
            nonassoc.push(id.index());
        }
    }
    let (terminal_records, terminal_texts) = fixed_records(store);
    Ok(Compilation {
        layout: grammar.layout(),
        unfolding,
        is_unfolded: store.is_unfolded(),
        cells,
        cores: cores.iter().map(|core| core.index()).gather(),
        rule_count: automaton.rules.len(),
        nonassoc,
        is_merged: form == TableForm::Merged,
        heads: automaton.heads,
        width: automaton.width(),
        open: automaton.open.iter().map(open).gather(),
        rules: to_cells(&rules),
        scanning: store.scanning,
        has_soft: grammar.scanner().lexicon.has_soft(),
        terminal_records,
        terminal_texts,
        hooks,
        modal: grammar.scanner().lexicon.modal().iter().map(|terminal| terminal.0).gather(),
        lookaheads: grammar.lookahead_columns().iter().map(|column| column.0).gather(),
        closers: grammar.repertoire().rare.iter().map(|terminal| terminal.0).gather(),
        has_wide_letters: tokens.iter().any(|(matcher, _)| matcher.has_wide_letters()),
        dfa,
        tokens,
        is_made_of_tokens,
        patterns,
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
            placed_head: store.placement(id).head.index(),
            is_step: stored.role == Role::Step,
            body: stored.body.iter().map(|&symbol| store.term(symbol).clone()).gather(),
            is_chain: matches!(stored.body[..], [only] if only.terminal().is_none()),
            span: stored.origin.written().unwrap_or_default().span(),
            mark: if let Role::Mark(mark) = stored.role { Some(mark) } else { None },
            text: store.describe(id),
        };
        let stage = |stage| match stage {
            Stage::Take(_) => RuleStage::Take,
            Stage::Reduce(id) => RuleStage::Reduce(id.index()),
            Stage::Widen(_) => RuleStage::Widen,
        };
        let rule = |(id, stored): (_, &crate::store::StoredProduction)| TableRule {
            head: store.placement(id).head.index(),
            body: store.placement(id).body.iter().map(|&symbol| store.term(store.as_written(symbol)).clone()).gather(),
            stages: match stored.role {
                Role::Step => alloc::vec![RuleStage::Take],
                _ => store.recipe(id).into_iter().map(stage).gather(),
            },
        };
        Layout {
            rules: store.laid_out().map(rule).gather(),
            terminals: store.terminals.iter().map(|terminal| terminal.term.clone()).gather(),
            nonterminals: store
                .nonterminals
                .ids()
                .filter(|&id| store.is_initial_nonterminal(id))
                .map(|id| store.term(id.into()).clone())
                .gather(),
            productions: store.live_productions().map(lay_out).gather(),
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
