//! Lays a grammar out as a skeleton, and ties the skeleton's numbers back to the grammar's.

use super::sharing::{ClassId, ClassKey, Moves, ShapeId, ShapeKey, Sharing};
use crate::ids::{NonterminalId, ProductionId, SymbolId, SymbolKind, TerminalId};
use crate::notation::{Level, Precedence};
use crate::store::{Journal, Store};
use crate::tables::{Analysis, Column, Head, Label, RuleId, Skeleton, SymbolNumber, Trie, Weight};
use crate::util::{Gather, Idx, IndexVec, PutAll, fingerprint, sort_by_cached_key, sort_by_number};
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug)]
pub(crate) struct BoundRule {
    pub len: u32,
    pub head: NonterminalId,
    pub goto: SymbolNumber,
    pub shape: ShapeId,
    pub hole: Option<u32>,
    /// The class in the hole.
    pub class: ClassId,
    /// It leads from a level to a looser one.
    pub is_step: bool,
}

impl BoundRule {
    pub(super) fn new(sharing: &Sharing, shape: ShapeId, class: ClassId, head: Head) -> Self {
        let key = &sharing.shapes[shape].key;
        let hole = sharing.shapes[shape].hole;
        Self { len: key.body.len() as u32, head: key.head, goto: head.into(), shape, hole, class, is_step: key.is_step }
    }

    pub(super) fn placeholder(nonterminal: NonterminalId, head: Head) -> Self {
        Self {
            len: 1,
            head: nonterminal,
            goto: head.into(),
            shape: ShapeId(0),
            hole: Some(0),
            class: ClassId::UNUSED,
            is_step: false,
        }
    }

    /// The productions that it stands for.
    pub fn productions(&self, sharing: &Sharing) -> Vec<ProductionId> {
        let mut productions = Vec::new();
        if self.hole.is_none() {
            productions.put_all(sharing.sole(self.shape));
        }
        for &terminal in sharing.members(self.class) {
            productions.put_all(sharing.filled(self.shape, terminal.into()));
        }
        productions
    }

    pub fn length_and_head(&self) -> (usize, SymbolNumber) {
        (self.len as usize, self.goto)
    }
}

/// `last` is the precedence of the rule's last terminal.
pub(super) fn weight_of(shape: &ShapeKey, last: Option<Precedence>) -> Weight {
    let level = match shape.level {
        Level::Fixed(level) | Level::Borrowed(level) => Some(level),
        Level::None => None,
        Level::OfLastTerminal => last.map(Precedence::level),
    };
    let stated = level.filter(|_| matches!(shape.level, Level::Fixed(_)));
    Weight { level, priority: shape.priority.or(stated), yields: shape.yields }
}

/// A nonterminal that was open when the tables were made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    pub nonterminal: NonterminalId,
    pub placeholder: SymbolNumber,
    pub(super) rule: RuleId,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Binding {
    /// A class without a column gets the column of unused terminals.
    pub(super) columns: IndexVec<ClassId, Option<SymbolNumber>>,
    pub unused: SymbolNumber,
    pub(super) heads: IndexVec<NonterminalId, Option<Head>>,
    pub nonterminals: IndexVec<Head, NonterminalId>,
    pub rules: IndexVec<RuleId, BoundRule>,
    /// In the order of their placeholders.
    pub openings: Vec<Opening>,
    /// Columns are numbered as terminals are.
    pub unshared: bool,
    /// Besides that, deltas have only added and removed names. So each initial terminal can use its own column, and
    /// each rule is the compiled reduction of its number unless its handle holds an added terminal.
    pub has_compiled_numbers: bool,
}

impl Binding {
    /// One column for each terminal, one head for each nonterminal, and the productions in order:
    /// the grammar as Knuth's construction sees it, and as generated code numbers it.
    pub fn unshared(store: &Store, sharing: &Sharing) -> (Self, Skeleton) {
        let (mut binding, mut skeleton) = Self::with_heads(store, sharing, store.nonterminals.ids().gather());
        binding.unshared = true;
        binding.has_compiled_numbers = true;
        skeleton.columns = store.terminals.iter().map(|terminal| terminal.precedence).gather();
        for terminal in store.terminals.ids().rev() {
            if sharing.class_of(terminal) != ClassId::UNUSED {
                binding.columns[sharing.class_of(terminal)] = Some(skeleton.sym(Column(terminal.0)));
            }
        }
        let first_column = skeleton.sym(Column::END).0;
        for (id, _) in store.laid_out() {
            let class = sharing.filler(store, id).map_or(ClassId::UNUSED, |terminal| sharing.class_of(terminal));
            let column = |_: &Self, terminal: TerminalId| SymbolNumber(first_column + terminal.0);
            binding.add_rule(
                &mut skeleton,
                sharing,
                sharing.shape_of(id),
                class,
                &sharing.placement(store, id).body,
                &column,
            );
        }
        (binding, skeleton)
    }

    /// One column for each class. Everything is ordered by what it says and not by when it was
    /// added, so a grammar that comes back gives an equal skeleton and finds its tables again.
    pub fn shared(store: &Store, sharing: &Sharing) -> (Self, Skeleton) {
        let has_a_place = |&id: &NonterminalId| store.nonterminals[id].live || store.is_initial_nonterminal(id);
        let mut heads: Vec<_> = store.nonterminals.ids().filter(has_a_place).gather();
        let added = heads.partition_point(|&id| store.is_initial_nonterminal(id));
        sort_by_cached_key(&mut heads[added..], |&id| fingerprint(&store.nonterminals[id].term));
        let (mut binding, mut skeleton) = Self::with_heads(store, sharing, heads);

        let mut classes = Vec::new();
        for (id, class) in sharing.classes.pairs() {
            if !class.members.is_empty() {
                classes.push((id, class));
            }
        }
        sort_by_number(&mut classes, &|(_, class)| class.fingerprint);
        let mut rules = Vec::new();
        for (id, shape) in sharing.shapes.pairs() {
            if shape.uses > 0 && shape.hole.is_none() {
                rules.push((shape.fingerprint, id, ClassId::UNUSED));
            }
        }
        skeleton.columns = IndexVec::filled(None, TerminalId::RESERVED);
        for &(id, class) in &classes {
            let column = match class.key.pinned {
                Some(reserved) if reserved.index() < TerminalId::RESERVED => Column(reserved.0),
                _ => skeleton.columns.add(None),
            };
            skeleton.columns[column] = class.key.precedence;
            binding.columns[id] = Some(skeleton.sym(column));
            for &shape in &class.key.shapes {
                rules.push((sharing.shapes[shape].fingerprint.rotate_left(1) ^ class.fingerprint, shape, id));
            }
        }
        sort_by_number(&mut rules, &|&(order, ..)| order);
        for &(_, shape, class) in &rules {
            let column = |binding: &Self, terminal| {
                binding.column(if terminal == TerminalId::NONE { class } else { sharing.class_of(terminal) })
            };
            binding.add_rule(&mut skeleton, sharing, shape, class, &sharing.shapes[shape].key.body, &column);
        }
        (binding, skeleton)
    }

    fn with_heads(store: &Store, sharing: &Sharing, order: Vec<NonterminalId>) -> (Self, Skeleton) {
        let mut binding = Self {
            columns: IndexVec::filled(None, sharing.classes.len()),
            heads: IndexVec::filled(None, store.nonterminals.len()),
            ..Self::default()
        };
        for id in order {
            let head = binding.nonterminals.add(id);
            debug_assert!(
                head.0 == id.0 || !store.is_initial_nonterminal(id),
                "an initial nonterminal keeps its place"
            );
            binding.heads[id] = Some(head);
        }
        let starts = store.starts.iter().filter_map(|&start| binding.heads[start]).gather();
        let mut skeleton = Skeleton { heads: binding.nonterminals.len(), starts, ..Skeleton::default() };
        skeleton.levels =
            binding.nonterminals.ids().filter(|&head| store.is_level(binding.nonterminals[head])).gather();
        binding.unused = skeleton.sym(Column::UNUSED);
        binding.rules.reserve(sharing.shapes.len());
        skeleton.rules.reserve(sharing.shapes.len());
        skeleton.after.reserve(sharing.shapes.len() * 4);
        (binding, skeleton)
    }

    fn add_rule(
        &mut self,
        skeleton: &mut Skeleton,
        sharing: &Sharing,
        shape: ShapeId,
        class: ClassId,
        body: &[SymbolId],
        column: &dyn Fn(&Self, TerminalId) -> SymbolNumber,
    ) {
        let key = &sharing.shapes[shape].key;
        let head_of = |id| self.heads[id].expect("live productions have live symbols");
        let last = body.iter().rev().find_map(|symbol| symbol.terminal());
        let weight = weight_of(key, last.and_then(|last| skeleton.columns[skeleton.column(column(self, last))]));
        let syms = body.iter().map(|symbol| match symbol.kind() {
            SymbolKind::Terminal(terminal) => column(self, terminal),
            SymbolKind::Nonterminal(nonterminal) => head_of(nonterminal).into(),
        });
        let head = head_of(key.head);
        skeleton.add_rule(head, syms, weight);
        self.rules.push(BoundRule::new(sharing, shape, class, head));
    }

    /// Takes in the rules that the analysis added for open nonterminals.
    pub fn bind_placeholders(&mut self, analysis: &Analysis) {
        self.bind_open(analysis.width() - analysis.open.len(), analysis.open.iter().copied());
    }

    /// The same from the open nonterminals, and the number of the first one's placeholder.
    pub fn bind_open(&mut self, first: usize, open: impl Iterator<Item = Head>) {
        for (place, head) in open.enumerate() {
            let nonterminal = self.nonterminals[head];
            let rule = self.rules.add(BoundRule::placeholder(nonterminal, head));
            self.openings.push(Opening { nonterminal, placeholder: SymbolNumber::new(first + place), rule });
        }
    }

    #[inline(always)]
    pub fn column(&self, class: ClassId) -> SymbolNumber {
        self.columns.get(class.index()).copied().flatten().unwrap_or(self.unused)
    }

    pub fn first_column(&self) -> SymbolNumber {
        SymbolNumber(self.unused.0 - Column::UNUSED.0)
    }

    /// What a symbol of the tables is called in their trie.
    pub fn label(&self, symbol: SymbolNumber) -> Label {
        symbol.0.checked_sub(self.first_column().0).map_or(Head(symbol.0).into(), |column| Column(column).into())
    }

    /// The trie of this binding's skeleton. Of the terminals of one class, only the one whose
    /// column the class uses is in it.
    pub fn trie(&self, skeleton: &Skeleton) -> Trie {
        let keeps = |rule: RuleId| {
            let BoundRule { hole, class, .. } = self.rules[rule];
            hole.is_none_or(|hole| skeleton.body(rule)[hole as usize] == self.column(class))
        };
        Trie::new(skeleton, &keeps).0
    }

    /// A trie of the grammar, and its binding.
    pub fn with_trie(store: &Store, sharing: &Sharing) -> (Self, Trie) {
        let (mut binding, skeleton) = Self::shared(store, sharing);
        let (trie, open) = Trie::new(&skeleton, &|_| true);
        binding.bind_open(skeleton.width(), open.into_iter());
        binding.move_columns(Label::FIRST_COLUMN.into());
        (binding, trie)
    }

    /// The place of a symbol in the table's rows. A nonterminal that is gone has none.
    pub fn number(&self, symbol: SymbolId, class_of: impl FnOnce(TerminalId) -> ClassId) -> Option<SymbolNumber> {
        match symbol.kind() {
            SymbolKind::Terminal(terminal) => Some(self.column(class_of(terminal))),
            SymbolKind::Nonterminal(id) => self.heads.get(id.index()).copied().flatten().map(SymbolNumber::from),
        }
    }

    /// The columns of the terminals that can occur in input.
    pub fn input_columns(&self, sharing: &Sharing) -> impl Iterator<Item = SymbolNumber> {
        let error = sharing.class_of(TerminalId::ERROR);
        self.columns.pairs().filter(move |&(class, _)| class != error).filter_map(|(_, column)| *column)
    }

    /// Whether the tables still fit the classes, after giving each new class of names the column
    /// of the placeholder that it stands in for.
    ///
    /// Other nonterminals may be productive from then on and keep a placeholder that they no
    /// longer need. That adds only items which no input can advance.
    pub fn absorb(&mut self, sharing: &Sharing, moves: &Moves) -> bool {
        moves.classes().iter().all(|&id| {
            let has_members = !sharing.members(id).is_empty();
            match (has_members, self.columns.grown(id).is_some()) {
                (true, true) | (false, false) => true,
                (false, true) => self.is_of_names(id),
                (true, false) => self.fill_opening(sharing, id),
            }
        })
    }

    /// Gives the class a placeholder's column, if it is the names of an open nonterminal.
    pub(super) fn fill_opening(&mut self, sharing: &Sharing, class: ClassId) -> bool {
        let ClassKey { pinned: None, precedence: None, shapes } = &sharing.classes[class].key else { return false };
        let [shape] = shapes[..] else { return false };
        let key = &sharing.shapes[shape].key;
        if key.body.len() != 1 || key.level != Level::OfLastTerminal || key.yields || key.priority.is_some() {
            return false;
        }
        let Some(opening) = self.openings.iter().find(|opening| opening.nonterminal == key.head) else { return false };
        self.columns[class] = Some(opening.placeholder);
        self.rules[opening.rule] = BoundRule { shape, class, ..self.rules[opening.rule] };
        true
    }

    /// Whether the class has the column of a placeholder, or none.
    pub(super) fn is_of_names(&self, class: ClassId) -> bool {
        let column = self.column(class);
        column == self.unused || self.openings.binary_search_by_key(&column, |opening| opening.placeholder).is_ok()
    }

    /// Keeps [`Self::has_compiled_numbers`] true to its word, at the commit of a change.
    pub fn note_change(&mut self, store: &Store, journal: &Journal, moves: &Moves) {
        self.has_compiled_numbers = self.has_compiled_numbers
            && moves.reclassified().all(|(terminal, _)| !store.is_initial_terminal(terminal))
            && !journal.removed().any(|id| store.is_initial_production(id));
    }

    pub fn release(&mut self, class: ClassId) {
        *self.columns.grown(class) = None;
    }
}
