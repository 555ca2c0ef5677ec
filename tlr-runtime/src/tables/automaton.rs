//! The LR(0) automaton. A canonical LR(1) state is one of its cores with a lookahead set for each
//! kernel item.

use super::prediction::{Prediction, PredictionId, Predictor};
use super::{Analysis, Head, Item, Skeleton, SymbolNumber};
use crate::limits::{Budget, Limit, LimitExceeded};
use crate::util::{
    Adjacency, Idx, IndexVec, PutAll, SliceInterner, bits, index, sort_and_dedup, sort_by_number, sort_ids,
};
use alloc::vec::Vec;
use core::ops::{Deref, Range};

index!(
    /// A state of the LR(0) automaton. They are numbered breadth first, the start states first.
    CoreId
);
index!(
    /// One kernel item of one core.
    KernelItem
);

#[derive(Debug)]
struct Core {
    prediction: PredictionId,
    edges: Range<u32>,
    /// The core before this one on a shortest path from a start.
    parent: Option<CoreId>,
    depth: u32,
}

#[derive(Debug)]
pub(crate) struct Automaton {
    grammar: Analysis,
    kernels: SliceInterner<CoreId, Item>,
    /// For a kernel item with a nonterminal after its dot, that root's place among the roots.
    root_of: IndexVec<KernelItem, Option<u32>>,
    cores: IndexVec<CoreId, Core>,
    predictions: IndexVec<PredictionId, Prediction>,
    edges: Vec<(SymbolNumber, CoreId)>,
}

impl Deref for Automaton {
    type Target = Analysis;

    #[inline(always)]
    fn deref(&self) -> &Analysis {
        &self.grammar
    }
}

impl Automaton {
    pub fn new(skeleton: Skeleton, budget: &mut Budget) -> Result<Self, LimitExceeded> {
        let grammar = Analysis::new(skeleton, budget)?;
        let mut builder = Builder::new(&grammar);
        for rule in &grammar.rules.as_slice()[grammar.first_augmented.index()..] {
            builder.kernel.push(rule.first);
            builder.intern_kernel(None);
        }
        let mut next = 0;
        while next < builder.cores.len() {
            budget.limits.check(Limit::States, builder.cores.len())?;
            builder.expand(CoreId::new(next), budget)?;
            next += 1;
        }
        let Builder { kernels, root_of, cores, predictions, edges, .. } = builder;
        Ok(Self { grammar, kernels, root_of, cores, predictions, edges })
    }

    pub fn cores(&self) -> impl Iterator<Item = CoreId> + use<> {
        self.cores.ids()
    }

    pub fn core_count(&self) -> usize {
        self.cores.len()
    }

    /// The core's kernel items, sorted.
    #[inline(always)]
    pub fn kernel(&self, core: CoreId) -> &[Item] {
        &self.kernels[core]
    }

    pub(super) fn kernel_item(&self, core: CoreId, place: usize) -> KernelItem {
        KernelItem::new(self.kernels.range(core).start + place)
    }

    pub(super) fn kernel_item_count(&self) -> usize {
        self.kernels.elements().len()
    }

    /// The core's transitions, sorted by symbol.
    #[inline(always)]
    pub fn edges(&self, core: CoreId) -> &[(SymbolNumber, CoreId)] {
        let Range { start, end } = self.cores[core].edges;
        &self.edges.as_slice()[start as usize..end as usize]
    }

    /// The transitions on terminals.
    pub fn shifts(&self, core: CoreId) -> &[(SymbolNumber, CoreId)] {
        let edges = self.edges(core);
        &edges[edges.partition_point(|&(symbol, _)| symbol.index() < self.heads)..]
    }

    pub fn goto(&self, core: CoreId, sym: SymbolNumber) -> Option<CoreId> {
        let edges = self.edges(core);
        edges.binary_search_by_key(&sym, |edge| edge.0).ok().map(|found| edges[found].1)
    }

    /// The core's items with the dot at the end.
    pub fn completed(&self, core: CoreId) -> impl Iterator<Item = Item> {
        let mut kernel = self.kernel(core).iter();
        let mut empties = self.predictions[self.cores[core].prediction].empties.iter();
        core::iter::from_fn(move || {
            kernel.find(|&&item| self.after[item] == SymbolNumber::DONE).or_else(|| empties.next()).copied()
        })
    }

    /// Every nonterminal that can be reached from a start symbol.
    pub fn reachable_heads(&self) -> IndexVec<Head, bool> {
        let mut reachable = IndexVec::filled(false, self.heads);
        for prediction in self.predictions.iter() {
            for &head in prediction.members() {
                reachable[head] = true;
            }
        }
        reachable
    }

    /// Where `item`'s lookahead in `core` comes from. Adds to `own` the columns that it has in
    /// every state with this core, and calls `inherit` with the place of each kernel item whose
    /// lookahead it also has.
    #[inline]
    pub fn lookahead_sources(&self, core: CoreId, item: Item, own: &mut [u64], mut inherit: impl FnMut(usize)) {
        let kernel = self.kernel(core);
        let rule = self.rule_of[item];
        if item != self.rules[rule].first || self.is_augmented(rule) {
            return inherit(kernel.binary_search(&item).expect("the item is in the kernel"));
        }
        let prediction = &self.predictions[self.cores[core].prediction];
        let (columns, roots) = prediction.lookahead(self.rules[rule].head, self.words);
        bits::union(own, columns);
        let root_of = &self.root_of.as_slice()[self.kernels.range(core)];
        for place in 0..kernel.len() {
            if matches!(root_of[place], Some(root) if bits::contains(roots, root as usize)) {
                let rest = kernel[place].next();
                bits::union(own, &self.rest_first[rest]);
                if self.rest_nullable[rest] {
                    inherit(place);
                }
            }
        }
    }

    pub fn predecessors(&self) -> Adjacency<CoreId, CoreId> {
        let mut pairs = Vec::with_capacity(self.edges.len());
        for core in self.cores() {
            pairs.put_all(self.edges(core).iter().map(|&(_, target)| (target, core)));
        }
        Adjacency::new(self.cores.len(), &pairs)
    }

    /// The symbol on every edge into `core`. A start core has none.
    pub fn entered_by(&self, core: CoreId) -> Option<SymbolNumber> {
        self.cores[core].parent.map(|_| self.after[self.kernel(core)[0].previous()])
    }

    pub fn depth(&self, core: CoreId) -> usize {
        self.cores[core].depth as usize
    }

    /// The cores of a shortest path from a start to `core`, both included.
    pub fn shortest_path(&self, core: CoreId) -> Vec<CoreId> {
        let mut path = alloc::vec![core];
        while let Some(parent) = self.cores[path[path.len() - 1]].parent {
            path.push(parent);
        }
        path.reverse();
        path
    }

    pub fn bytes(&self) -> usize {
        let predictions: usize = self.predictions.iter().map(Prediction::bytes).sum();
        predictions + self.kernels.bytes() * 3 + self.edges.len() * 8 + self.rest_first.bytes()
    }
}

/// A prediction's items that pass one symbol.
#[derive(Clone)]
struct PredictedMove {
    sym: SymbolNumber,
    items: Range<u32>,
    /// Where they lead when no kernel item passes the same symbol.
    target: Option<CoreId>,
}

struct Builder<'g> {
    grammar: &'g Analysis,
    predictor: Predictor<'g>,
    kernels: SliceInterner<CoreId, Item>,
    root_of: IndexVec<KernelItem, Option<u32>>,
    cores: IndexVec<CoreId, Core>,
    predictions: IndexVec<PredictionId, Prediction>,
    edges: Vec<(SymbolNumber, CoreId)>,
    root_sets: SliceInterner<PredictionId, Head>,
    openings_of: IndexVec<PredictionId, Range<usize>>,
    openings: Vec<PredictedMove>,
    opening_items: Vec<Item>,
    /// Most kernels are one item, and need no hashing to be found again.
    lone: IndexVec<Item, Option<CoreId>>,
    kernel: Vec<Item>,
    roots: Vec<Head>,
    moves: Vec<(SymbolNumber, Item)>,
}

impl<'g> Builder<'g> {
    fn new(grammar: &'g Analysis) -> Self {
        let items = grammar.after.len();
        Self {
            grammar,
            predictor: Predictor::new(grammar),
            kernels: SliceInterner::with_capacity(items / 2),
            root_of: IndexVec::default(),
            cores: IndexVec::default(),
            predictions: IndexVec::default(),
            edges: Vec::with_capacity(items * 4),
            root_sets: SliceInterner::with_capacity(grammar.heads),
            openings_of: IndexVec::default(),
            openings: Vec::with_capacity(items * 2),
            opening_items: Vec::with_capacity(items * 4),
            lone: IndexVec::filled(None, items),
            kernel: Vec::new(),
            roots: Vec::new(),
            moves: Vec::new(),
        }
    }

    /// Numbers and clears `self.kernel`.
    fn intern_kernel(&mut self, parent: Option<CoreId>) -> CoreId {
        if let [item] = self.kernel[..]
            && let Some(core) = self.lone[item]
        {
            self.kernel.clear();
            return core;
        }
        sort_ids(&mut self.kernel);
        let (core, new) = self.kernels.intern(&self.kernel);
        if new {
            let depth = parent.map_or(0, |parent| self.cores[parent].depth + 1);
            self.cores.push(Core { prediction: PredictionId(0), edges: 0..0, parent, depth });
        }
        if let [item] = self.kernel[..] {
            self.lone[item] = Some(core);
        }
        self.kernel.clear();
        core
    }

    fn predict(&mut self, core: CoreId, budget: &mut Budget) -> Result<PredictionId, LimitExceeded> {
        let grammar = self.grammar;
        self.roots.clear();
        for &item in &self.kernels[core] {
            if let Some(root) = grammar.as_head(grammar.after[item]) {
                self.roots.push(root);
            }
        }
        sort_and_dedup(&mut self.roots);
        for &item in &self.kernels[core] {
            let root = grammar.as_head(grammar.after[item]);
            self.root_of.push(root.map(|root| self.roots.partition_point(|&other| other < root) as u32));
        }

        let (prediction, new) = self.root_sets.intern(&self.roots);
        if new {
            let mut start = self.opening_items.len();
            let first_opening = self.openings.len();
            self.predictions.push(self.predictor.predict(&self.roots, &mut self.opening_items, budget)?);
            for items in self.opening_items[start..].chunk_by(|&a, &b| grammar.after[a] == grammar.after[b]) {
                let range = start as u32..(start + items.len()) as u32;
                self.openings.push(PredictedMove { sym: grammar.after[items[0]], items: range, target: None });
                start += items.len();
            }
            self.openings_of.push(first_opening..self.openings.len());
        }
        Ok(prediction)
    }

    /// Merges the moves of the kernel with those of its prediction.
    fn expand(&mut self, core: CoreId, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let prediction = self.predict(core, budget)?;
        self.moves.clear();
        self.moves.put_all(self.kernels[core].iter().map(|&item| (self.grammar.after[item], item.next())));
        // The kernel is sorted and the sort is stable, so the items of each symbol stay in order.
        sort_by_number(&mut self.moves, &|(symbol, _)| symbol.0.into());
        self.moves.push((SymbolNumber::DONE, Item(0)));

        let first_edge = self.edges.len() as u32;
        let Range { start: mut opening, end } = self.openings_of[prediction];
        let mut next_move = 0;
        let mut work = 8 + self.moves.len() + (end - opening);
        loop {
            let moved = self.moves[next_move].0;
            let opened = if opening < end { self.openings[opening].sym } else { SymbolNumber::DONE };
            let sym = if opened.0 < moved.0 { opened } else { moved };
            if sym == SymbolNumber::DONE {
                break;
            }
            let predicted_only = sym != moved;
            if predicted_only && let Some(target) = self.openings[opening].target {
                self.edges.push((sym, target));
                opening += 1;
                continue;
            }
            while self.moves[next_move].0 == sym {
                self.kernel.push(self.moves[next_move].1);
                next_move += 1;
            }
            if sym == opened {
                let Range { start, end } = self.openings[opening].items;
                self.kernel.put_all(self.opening_items[start as usize..end as usize].iter().map(|item| item.next()));
                opening += 1;
            }
            work += 4 + self.kernel.len();
            let target = self.intern_kernel(Some(core));
            if predicted_only {
                self.openings[opening - 1].target = Some(target);
            }
            self.edges.push((sym, target));
        }
        self.cores[core].prediction = prediction;
        self.cores[core].edges = first_edge..self.edges.len() as u32;
        budget.spend(work)
    }
}
