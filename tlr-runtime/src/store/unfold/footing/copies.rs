//! The clusters of each blueprint that has enough of them, and how those are unfolded.

use super::clusters::{Blueprint, Cluster};
use crate::ids::{NonterminalId, ProductionId, SymbolId, TerminalId};
use crate::store::{RecordedStage, Store};
use crate::util::{Gather, Map, Set};
use alloc::{sync::Arc, vec::Vec};

/// How many clusters of a blueprint the search must see.
const ORIGINALS: usize = 2;

#[derive(Clone, Debug)]
struct Family {
    count: usize,
    /// `None` if its clusters are not unfolded.
    model: Option<Arc<Model>>,
}

/// The unfolding of one cluster. Its numbers are only labels, so it may outlive that cluster.
#[derive(Debug)]
struct Model {
    cluster: Cluster,
    stages: Vec<RecordedStage>,
}

impl Model {
    fn renamed_for(&self, copy: &Cluster) -> Vec<RecordedStage> {
        let symbol = |old: SymbolId| self.cluster.own.iter().position(|&own| own == old).map_or(old, |at| copy.own[at]);
        let terminal = |old| symbol(TerminalId(old).into()).terminal().map_or(old, |new| new.0);
        let nonterminal = |old| symbol(NonterminalId(old).into()).nonterminal().map_or(old, |new| new.0);
        let production =
            |old| self.cluster.productions.iter().position(|id| id.0 == old).map_or(old, |at| copy.productions[at].0);
        let rename = |&stage: &RecordedStage| match stage {
            RecordedStage::Terminal(old) => RecordedStage::Terminal(terminal(old)),
            RecordedStage::Nonterminal(old, depth) => RecordedStage::Nonterminal(nonterminal(old), depth),
            RecordedStage::Head(old, depth) => RecordedStage::Head(nonterminal(old), depth),
            RecordedStage::Reduce(old) => RecordedStage::Reduce(production(old)),
            RecordedStage::Widen(old) => RecordedStage::Widen(production(old)),
        };
        self.stages.iter().map(rename).gather()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Copies {
    families: Map<Blueprint, Family>,
    /// Under each of its productions.
    clusters: Map<ProductionId, Arc<Cluster>>,
}

impl Copies {
    /// The search has not seen the productions that are `aside`, so they say nothing of how a family is unfolded.
    pub fn among(
        clusters: Vec<Cluster>,
        store: &Store,
        unfolded: &Set<ProductionId>,
        aside: &Set<ProductionId>,
    ) -> Self {
        let mut by_blueprint = Map::<Blueprint, Vec<Cluster>>::new();
        for cluster in clusters {
            if let Some(blueprint) = cluster.blueprint.clone() {
                by_blueprint.get_or_default(blueprint).push(cluster);
            }
        }
        let has_one_of = |cluster: &Cluster, set: &Set<_>| cluster.productions.iter().any(|id| set.contains(id));
        let mut copies = Self::default();
        for (blueprint, alike) in by_blueprint.into_entries() {
            if alike.len() < ORIGINALS {
                continue;
            }
            let mut searched = alike.iter().filter(|cluster| !has_one_of(cluster, aside));
            let original = searched.next().filter(|cluster| has_one_of(cluster, unfolded));
            if searched.any(|other| has_one_of(other, unfolded) != original.is_some()) {
                continue;
            }
            let model = original.map(|cluster| {
                let stages = store.stages_of_part(&cluster.productions, &cluster.own);
                Arc::new(Model { cluster: cluster.clone(), stages })
            });
            copies.families.insert(blueprint, Family { count: 0, model });
            for cluster in alike {
                copies.insert(cluster);
            }
        }
        copies
    }

    /// Each once.
    pub fn all(&self) -> impl Iterator<Item = &Cluster> {
        self.clusters
            .entries()
            .iter()
            .filter(|(id, cluster)| cluster.productions[0] == *id)
            .map(|(_, cluster)| &**cluster)
    }

    pub fn has(&self, id: ProductionId) -> bool {
        self.clusters.contains_key(&id)
    }

    /// The cluster whose first production this is.
    pub fn led_by(&self, id: ProductionId) -> Option<&Cluster> {
        self.clusters.get(&id).map(|cluster| &**cluster).filter(|cluster| cluster.productions[0] == id)
    }

    fn family(&self, cluster: &Cluster) -> Option<&Family> {
        self.families.get(cluster.blueprint.as_ref()?)
    }

    pub fn is_copied_by(&self, cluster: &Cluster) -> bool {
        self.family(cluster).is_some()
    }

    pub fn is_unfolded(&self, cluster: &Cluster) -> bool {
        self.family(cluster).is_some_and(|family| family.model.is_some())
    }

    /// How the search would unfold a copy, if it would.
    pub fn unfolding_of(&self, copy: &Cluster) -> Option<Vec<RecordedStage>> {
        Some(self.family(copy)?.model.as_ref()?.renamed_for(copy))
    }

    pub fn insert(&mut self, cluster: Cluster) {
        let Some(family) = cluster.blueprint.as_ref().and_then(|blueprint| self.families.get_mut(blueprint)) else {
            return;
        };
        family.count += 1;
        let cluster = Arc::new(cluster);
        for &id in &cluster.productions {
            self.clusters.insert(id, cluster.clone());
        }
    }

    /// The rest of its cluster must go too.
    pub fn remove(&mut self, id: ProductionId) {
        let Some(cluster) = self.clusters.remove(&id).filter(|cluster| cluster.productions[0] == id) else { return };
        if let Some(family) = cluster.blueprint.as_ref().and_then(|blueprint| self.families.get_mut(blueprint)) {
            family.count -= 1;
        }
    }

    /// Whether those of the productions that it has are whole clusters, and leave the originals.
    pub fn can_lose(&self, productions: &[ProductionId]) -> bool {
        self.spare(productions).len() == productions.iter().filter(|&&id| self.has(id)).count()
    }

    /// As many whole clusters among the `candidates` as leave the originals, the last first.
    pub fn spare(&self, candidates: &[ProductionId]) -> Vec<ProductionId> {
        let mut seen = Map::<ProductionId, usize>::new();
        let mut taken = Map::<&Blueprint, usize>::new();
        let mut spare = Vec::new();
        for cluster in candidates.iter().rev().filter_map(|id| self.clusters.get(id)) {
            let members = seen.get_or_default(cluster.productions[0]);
            *members += 1;
            let Some(blueprint) = cluster.blueprint.as_ref().filter(|_| *members == cluster.productions.len()) else {
                continue;
            };
            let taken = taken.get_or_default(blueprint);
            if *taken + ORIGINALS < self.families[blueprint].count {
                *taken += 1;
                spare.extend_from_slice(&cluster.productions);
            }
        }
        spare
    }
}
