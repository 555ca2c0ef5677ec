//! A list of values for each key, in two flat vectors.

use super::{Idx, sort_and_dedup};
use alloc::{vec, vec::Vec};
use core::marker::PhantomData;
use core::ops::Index;

#[derive(Clone, Debug)]
pub(crate) struct Adjacency<K, V> {
    starts: Vec<u32>,
    values: Vec<V>,
    key: PhantomData<fn(K)>,
}

impl<K: Idx, V: Copy + Default> Adjacency<K, V> {
    /// Groups `pairs` by key, keeping their order.
    #[inline(never)]
    pub fn new(keys: usize, pairs: &[(K, V)]) -> Self {
        let mut starts = vec![0u32; keys + 2];
        for (key, _) in pairs {
            starts[key.index() + 2] += 1;
        }
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut values = vec![V::default(); pairs.len()];
        for &(key, value) in pairs {
            let next = &mut starts[key.index() + 1];
            values[*next as usize] = value;
            *next += 1;
        }
        Self { starts, values, key: PhantomData }
    }
}

impl<K: Idx> Adjacency<K, K> {
    /// For a graph that lists the nodes directly below each: those that are `steps` below `node`, ascending,
    /// and how many edges were followed to find them.
    pub fn nodes_below(&self, node: K, steps: usize) -> (Vec<K>, usize) {
        let mut nodes = vec![node];
        let mut edges = 0;
        for _ in 0..steps {
            let mut lower = Vec::new();
            for &node in &nodes {
                lower.extend_from_slice(&self[node]);
            }
            edges += lower.len();
            sort_and_dedup(&mut lower);
            nodes = lower;
        }
        (nodes, edges)
    }
}

impl<K: Idx, V> Index<K> for Adjacency<K, V> {
    type Output = [V];

    #[inline(always)]
    fn index(&self, key: K) -> &[V] {
        &self.values[self.starts[key.index()] as usize..self.starts[key.index() + 1] as usize]
    }
}
