//! Finds the terminals that behave alike, so that they share a column and a change that only
//! adds or removes such a terminal leaves the tables alone.
//!
//! Each production is a *shape* with at most one terminal as its *hole*. Its other terminals are
//! *pinned*. Unpinned terminals with the same precedence that fill the same shapes form a *class*:
//! swapping two of them maps the grammar onto itself, so no table can tell them apart.

use crate::ids::{NonterminalId, ProductionId, SymbolId, TerminalId};
use crate::notation::{Attributes, Level, Precedence};
use crate::store::{Body, Journal, NewWord, Placement, Role, Store};
use crate::util::{Gather, IdTable, IndexVec, Paged, PutAll, fingerprint, index, sort_and_dedup, sort_ids};
use alloc::vec::Vec;
use smallvec::{SmallVec, smallvec};

index!(ShapeId);
index!(ClassId);

/// A terminal that fills so many shapes is pinned in any more. Each would give it a new class, at a cost that grows
/// with their number.
const MOST_FILLS: usize = 32;

impl ClassId {
    /// The terminals that no production uses.
    pub const UNUSED: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ShapeKey {
    pub head: NonterminalId,
    /// The hole is written as [`TerminalId::NONE`].
    pub body: Body,
    pub level: Level,
    pub yields: bool,
    pub priority: Option<u32>,
    pub is_step: bool,
}

impl ShapeKey {
    fn new(head: NonterminalId, body: Body, attributes: &Attributes) -> Self {
        let Attributes { yields, priority, .. } = *attributes;
        Self { head, body, level: attributes.precedence(), yields, priority, is_step: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub key: ShapeKey,
    pub hole: Option<u32>,
    /// Live productions of this shape.
    pub uses: u32,
    /// Whether it had uses before the open transaction.
    was_used: bool,
    /// The exclusive or of their numbers.
    productions: u32,
    pub fingerprint: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ClassKey {
    pub pinned: Option<TerminalId>,
    pub precedence: Option<Precedence>,
    pub shapes: SmallVec<[ShapeId; 4]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Class {
    pub key: ClassKey,
    pub members: SmallVec<[TerminalId; 4]>,
    pub fingerprint: u64,
}

#[derive(Clone, Debug, Default)]
struct Filler {
    /// Sorted by shape.
    fills: SmallVec<[(ShapeId, ProductionId); 2]>,
    pins: u32,
    /// Among the members of its class.
    place: u32,
}

/// What the open transaction did to the classes.
#[derive(Debug, Default)]
pub(crate) struct Moves {
    /// Terminals that changed class, sorted, each with its old class.
    reclassified: Vec<(TerminalId, ClassId)>,
    classes: Vec<ClassId>,
    shapes: Vec<ShapeId>,
    terminals: Vec<TerminalId>,
    /// How much of the journal's layout has been followed.
    followed: usize,
    /// For each production that was laid out, the shape that its number had.
    shapes_before: Vec<ShapeId>,
}

impl Moves {
    /// The terminals that changed class, each with its old one.
    pub fn reclassified(&self) -> impl Iterator<Item = (TerminalId, ClassId)> {
        self.reclassified.iter().copied()
    }

    pub fn old_class(&self, terminal: TerminalId) -> Option<ClassId> {
        let place = self.reclassified.binary_search_by_key(&terminal, |&(terminal, _)| terminal).ok()?;
        Some(self.reclassified[place].1)
    }

    /// The classes that gained or lost a member.
    pub fn classes(&self) -> &[ClassId] {
        &self.classes
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sharing {
    pub(super) shapes: Paged<ShapeId, Shape>,
    pub(super) classes: Paged<ClassId, Class>,
    class_of: IndexVec<TerminalId, ClassId>,
    shape_of: IndexVec<ProductionId, ShapeId>,
    /// A shape's production, while it has just one. The parser reads this at every reduction.
    sole: IndexVec<ShapeId, ProductionId>,
    fillers: Paged<TerminalId, Filler>,
    shape_ids: IdTable<ShapeId>,
    class_ids: IdTable<ClassId>,
}

impl Sharing {
    const SEVERAL: ProductionId = ProductionId(u32::MAX);

    /// Classifies an initial grammar, from the journal of its making. [`Self::sweep`] is still to come.
    pub fn new(store: &Store, journal: &Journal, moves: &mut Moves) -> Self {
        let mut sharing = Self::default();
        sharing.classes.insert(Class::default());
        for reserved in [TerminalId::END, TerminalId::ERROR] {
            sharing.fillers.grown(reserved).pins = 1;
            let class = sharing.classify(store, reserved);
            sharing.class_of.grown(reserved);
            sharing.enrol(reserved, class);
        }
        sharing.update(store, journal, moves);
        sharing
    }

    #[inline(always)]
    pub fn class_of(&self, terminal: TerminalId) -> ClassId {
        self.class_of[terminal]
    }

    pub fn shape_of(&self, production: ProductionId) -> ShapeId {
        self.shape_of[production]
    }

    pub fn key_of(&self, shape: ShapeId) -> &ShapeKey {
        &self.shapes[shape].key
    }

    /// How the tables in force see a production that they have, or that the open transaction has taken from them.
    pub fn placement(&self, store: &Store, production: ProductionId) -> Placement {
        let shape = &self.shapes[self.shape_of[production]];
        let mut body = shape.key.body.clone();
        if let Some(hole) = shape.hole {
            body[hole as usize] = store.productions[production].body[hole as usize];
        }
        Placement { head: shape.key.head, body }
    }

    pub fn shape_count(&self) -> usize {
        self.shapes.occupied()
    }

    /// Mostly in the order they joined. Those of [`ClassId::UNUSED`] are not kept.
    pub fn members(&self, class: ClassId) -> &[TerminalId] {
        &self.classes[class].members
    }

    /// The shapes that some production has.
    pub fn shapes_in_use(&self) -> impl Iterator<Item = (ShapeId, &ShapeKey)> {
        self.shapes.pairs().filter(|(_, shape)| shape.uses > 0).map(|(id, shape)| (id, &shape.key))
    }

    /// The shapes whose hole a class fills.
    pub fn filled_by(&self, class: ClassId) -> &[ShapeId] {
        &self.classes[class].key.shapes
    }

    /// Each class that has members, with the last of them.
    pub fn classes_in_use(&self) -> impl Iterator<Item = (ClassId, TerminalId)> {
        self.classes.pairs().filter_map(|(id, class)| Some((id, *class.members.last()?)))
    }

    /// The production that a reduction stands for. `at_hole` gives the handle's symbol at an index.
    #[inline(always)]
    pub fn production(
        &self,
        shape: ShapeId,
        hole: Option<u32>,
        at_hole: impl FnOnce(usize) -> SymbolId,
    ) -> Option<ProductionId> {
        match self.sole(shape) {
            None => self.filled(shape, at_hole(hole? as usize)),
            sole => sole,
        }
    }

    #[inline(always)]
    pub fn sole(&self, shape: ShapeId) -> Option<ProductionId> {
        Some(self.sole[shape]).filter(|&sole| sole != Self::SEVERAL)
    }

    /// The production of this shape that has `symbol` in its hole.
    #[inline]
    pub fn filled(&self, shape: ShapeId, symbol: SymbolId) -> Option<ProductionId> {
        let fills = &self.fillers[symbol.terminal()?].fills;
        match fills[..] {
            [(only, production)] if only == shape => Some(production),
            _ => fills.binary_search_by_key(&shape, |fill| fill.0).ok().map(|place| fills[place].1),
        }
    }

    /// A production that has the terminal in its hole.
    #[inline]
    pub fn first_filled_by(&self, terminal: TerminalId) -> Option<ProductionId> {
        self.fillers[terminal].fills.first().map(|&(_, production)| production)
    }

    /// The terminal in the production's hole.
    pub fn filler(&self, store: &Store, production: ProductionId) -> Option<TerminalId> {
        store.productions[production].body[self.shapes[self.shape_of[production]].hole? as usize].terminal()
    }

    /// Whether some production of `head` begins with `prefix`, or if `whole`, is just that.
    pub fn has_production(&self, head: NonterminalId, prefix: &[SymbolId], whole: bool) -> bool {
        self.shapes.pairs().filter(|(_, shape)| shape.uses > 0 && shape.key.head == head).any(|(id, shape)| {
            let body = &shape.key.body;
            let fits = |(at, &symbol): (usize, &SymbolId)| match shape.hole {
                Some(hole) if hole as usize == at => self.filled(id, symbol).is_some(),
                _ => body[at] == symbol,
            };
            (if whole { body.len() == prefix.len() } else { body.len() >= prefix.len() })
                && prefix.iter().enumerate().all(fits)
        })
    }

    /// Follows the store's open transaction, which may have grown since the last call.
    pub fn update(&mut self, store: &Store, journal: &Journal, moves: &mut Moves) {
        self.roll_back(store, journal, moves);
        let last = TerminalId(store.terminals.len() as u32 - 1);
        self.fillers.grown(last);
        self.class_of.grown(last);
        for &(id, is_laid_out) in journal.layout() {
            if is_laid_out {
                let shape = self.choose_shape(store, journal, id);
                moves.shapes_before.push(core::mem::replace(self.shape_of.grown(id), shape));
            }
            self.link(store, id, is_laid_out, moves);
        }
        moves.followed = journal.layout().len();
        moves.terminals.put_all(journal.terminals().map(|(id, _)| id));
        sort_and_dedup(&mut moves.terminals);
        for terminal in moves.terminals.drain(..) {
            let old = self.class_of[terminal];
            let new = self.classify(store, terminal);
            if old != new {
                self.enrol(terminal, new);
                moves.reclassified.push((terminal, old));
                for &class in &[old, new] {
                    if class != ClassId::UNUSED {
                        moves.classes.push(class);
                    }
                }
            }
        }
    }

    /// The shape and the class that a new word would join, if both are there.
    pub fn place_for(&self, store: &Store, word: &NewWord) -> Option<(ShapeId, ClassId)> {
        let key =
            ShapeKey::new(store.placed_head(word.head, None), Body::from_slice(&word.body), &word.written.attributes);
        let shape = self.shape_ids.find(&key, |id| self.shapes[id].key == key)?;
        let key = ClassKey { pinned: None, precedence: word.precedence, shapes: smallvec![shape] };
        Some((shape, self.class_ids.find(&key, |id| self.classes[id].key == key)?))
    }

    /// Puts a new word in [its place](Self::place_for), without a transaction.
    pub fn add_name(&mut self, word: TerminalId, production: ProductionId, shape: ShapeId, class: ClassId) {
        *self.shape_of.grown(production) = shape;
        self.count_use(shape, production, true);
        for symbol in &self.shapes[shape].key.body {
            if let Some(pinned) = symbol.terminal().filter(|&terminal| terminal != TerminalId::NONE) {
                self.fillers[pinned].pins += 1;
            }
        }
        self.fillers.grown(word).fills.push((shape, production));
        self.class_of.grown(word);
        self.enrol(word, class);
    }

    /// The shapes without a hole whose production has come or gone.
    pub fn changed_plain_shapes(&self, moves: &Moves) -> SmallVec<[ShapeId; 4]> {
        let has_changed = |shape: &Shape| shape.hole.is_none() && shape.was_used != (shape.uses > 0);
        let mut shapes: SmallVec<_> = moves.shapes.iter().copied().filter(|&id| has_changed(&self.shapes[id])).gather();
        sort_ids(&mut shapes);
        shapes.dedup();
        shapes
    }

    pub fn roll_back(&mut self, store: &Store, journal: &Journal, moves: &mut Moves) {
        for &(id, is_laid_out) in journal.layout()[..core::mem::take(&mut moves.followed)].iter().rev() {
            self.link(store, id, !is_laid_out, moves);
            if is_laid_out && let Some(before) = moves.shapes_before.pop() {
                self.shape_of[id] = before;
            }
        }
        for (terminal, old) in moves.reclassified.drain(..) {
            self.enrol(terminal, old);
        }
    }

    /// Ends the transaction, and releases the classes and shapes that it leaves empty.
    pub fn sweep(&mut self, moves: &mut Moves, mut released: impl FnMut(ClassId)) {
        for id in moves.classes.drain(..) {
            if self.classes[id].members.is_empty() && self.class_ids.remove(&self.classes[id].key, id) {
                self.classes.release(id);
                released(id);
            }
        }
        for id in moves.shapes.drain(..) {
            let shape = &mut self.shapes[id];
            shape.was_used = shape.uses > 0;
            if shape.uses == 0 && self.shape_ids.remove(&shape.key, id) {
                self.shapes.release(id);
            }
        }
        moves.reclassified.clear();
        moves.terminals.clear();
        moves.shapes_before.clear();
        moves.followed = 0;
    }

    /// Any choice of hole is correct. The newest and rarest terminal is the likeliest to be one
    /// of many, such as the name in `Variable -> "x"`.
    fn choose_shape(&mut self, store: &Store, journal: &Journal, id: ProductionId) -> ShapeId {
        let production = &store.productions[id];
        let mut hole = None;
        let mut best_rank = None;
        for (place, symbol) in production.body.iter().enumerate() {
            let Some(terminal) = symbol.terminal() else { continue };
            let is_repeated =
                production.body[..place].contains(symbol) || production.body[place + 1..].contains(symbol);
            let is_old = !journal.has_made(store.terminals[terminal].born);
            let filler = &self.fillers[terminal];
            if filler.pins > 0 || is_repeated || (is_old && filler.fills.len() >= MOST_FILLS) {
                continue;
            }
            let rank = (is_old, store.terminals[terminal].mentions);
            if best_rank.is_none_or(|best| rank < best) {
                best_rank = Some(rank);
                hole = Some(place as u32);
            }
        }
        let Placement { head, mut body } = store.placement(id);
        if let Some(hole) = hole {
            body[hole as usize] = TerminalId::NONE.into();
        }
        let key =
            ShapeKey { is_step: production.role == Role::Step, ..ShapeKey::new(head, body, &production.attributes) };
        if let Some(known) = self.shape_ids.find(&key, |id| self.shapes[id].key == key) {
            return known;
        }
        let terms: Vec<_> = key.body.iter().map(|&symbol| store.term(symbol)).gather();
        let fingerprint = fingerprint((store.term(key.head.into()), terms, key.level, key.yields))
            ^ key.priority.map_or(0, fingerprint);
        self.shape_ids.insert(&key, self.shapes.next_id());
        self.shapes.insert(Shape { key, hole, uses: 0, was_used: false, productions: 0, fingerprint })
    }

    fn count_use(&mut self, id: ShapeId, production: ProductionId, linked: bool) {
        let shape = &mut self.shapes[id];
        shape.uses = if linked { shape.uses + 1 } else { shape.uses - 1 };
        shape.productions ^= production.0;
        *self.sole.grown(id) = if shape.uses == 1 { ProductionId(shape.productions) } else { Self::SEVERAL };
    }

    fn link(&mut self, store: &Store, production: ProductionId, linked: bool, moves: &mut Moves) {
        let id = self.shape_of[production];
        self.count_use(id, production, linked);
        let hole = self.shapes[id].hole;
        moves.shapes.push(id);
        for (at, symbol) in store.productions[production].body.iter().enumerate() {
            let Some(terminal) = symbol.terminal() else { continue };
            let filler = &mut self.fillers[terminal];
            if hole == Some(at as u32) {
                match filler.fills.binary_search_by_key(&id, |fill| fill.0) {
                    Ok(place) => drop(filler.fills.remove(place)),
                    Err(place) => filler.fills.insert(place, (id, production)),
                }
            } else {
                filler.pins = if linked { filler.pins + 1 } else { filler.pins - 1 };
                if filler.pins != u32::from(linked) {
                    continue;
                }
            }
            moves.terminals.push(terminal);
        }
    }

    fn classify(&mut self, store: &Store, terminal: TerminalId) -> ClassId {
        let filler = &self.fillers[terminal];
        let record = &store.terminals[terminal];
        if filler.pins == 0 && filler.fills.is_empty() {
            return ClassId::UNUSED;
        }
        let pinned = (filler.pins > 0).then_some(terminal);
        let key =
            ClassKey { pinned, precedence: record.precedence, shapes: filler.fills.iter().map(|fill| fill.0).gather() };
        if let Some(known) = self.class_ids.find(&key, |id| self.classes[id].key == key) {
            return known;
        }
        let shapes = key.shapes.iter().fold(0, |all, &shape| all ^ self.shapes[shape].fingerprint);
        let fingerprint = fingerprint((pinned.map(|_| &record.term), key.precedence, shapes));
        self.class_ids.insert(&key, self.classes.next_id());
        self.classes.insert(Class { key, members: SmallVec::new(), fingerprint })
    }

    fn enrol(&mut self, terminal: TerminalId, class: ClassId) {
        let old = core::mem::replace(&mut self.class_of[terminal], class);
        if old != ClassId::UNUSED {
            let place = self.fillers[terminal].place;
            let members = &mut self.classes[old].members;
            members.swap_remove(place as usize);
            if let Some(&moved) = members.get(place as usize) {
                self.fillers[moved].place = place;
            }
        }
        if class != ClassId::UNUSED {
            self.fillers[terminal].place = self.classes[class].members.len() as u32;
            self.classes[class].members.push(terminal);
        }
    }
}
