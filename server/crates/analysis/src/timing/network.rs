//! A simple temporal network that explains a contradiction as the cycle of constraints that causes it.

use std::cell::OnceCell;

use planner_core::model::Number;

use super::range::{Limit, Range};

/// `to - from` is at most `limit`.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub limit: Limit,
    /// The caller's number for the constraint, if a statement makes it.
    pub cause: Option<usize>,
}

/// A sum of limits. Each open one takes off an infinitely small amount, so a cycle of them is negative.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Length(Number, i64);

/// Constraints that can all hold.
pub struct Network {
    edges: Vec<Edge>,
    /// The shortest paths from each node, found when first needed.
    rows: Vec<OnceCell<Vec<Option<Length>>>>,
}

impl Network {
    /// The network, or the edges of a cycle that cannot hold.
    pub fn new(nodes: usize, edges: Vec<Edge>) -> Result<Network, Vec<Edge>> {
        match shorten(&edges, &mut vec![Some(Length::default()); nodes]) {
            Some(cycle) => Err(cycle),
            None => Ok(Network { edges, rows: vec![OnceCell::new(); nodes] }),
        }
    }

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The values that `to - from` can take.
    pub fn gap(&self, from: usize, to: usize) -> Range {
        Range {
            low: self.at_most(to, from).map(|limit| Limit { value: -limit.value, ..limit }),
            high: self.at_most(from, to),
        }
    }

    fn at_most(&self, from: usize, to: usize) -> Option<Limit> {
        let row = self.rows[from].get_or_init(|| {
            let mut lengths = vec![None; self.rows.len()];
            lengths[from] = Some(Length::default());
            shorten(&self.edges, &mut lengths);
            lengths
        });
        row[to].map(|Length(value, small)| Limit { value, open: small < 0 })
    }
}

/// Bellman-Ford. Passes alternate in direction, so a chain written in either order settles in two.
fn shorten(edges: &[Edge], lengths: &mut [Option<Length>]) -> Option<Vec<Edge>> {
    let mut last_edge = vec![None; lengths.len()];
    for pass in 0..=2 * lengths.len() {
        let mut changed = false;
        for step in 0..edges.len() {
            let place = if pass % 2 == 0 { step } else { edges.len() - 1 - step };
            let edge = &edges[place];
            let Some(Length(value, small)) = lengths[edge.from] else { continue };
            let Ok(value) = value.plus(edge.limit.value) else { continue };
            let length = Length(value, small - i64::from(edge.limit.open));
            if lengths[edge.to].is_none_or(|known| length < known) {
                lengths[edge.to] = Some(length);
                last_edge[edge.to] = Some(place);
                changed = true;
            }
        }
        if !changed {
            break;
        }
        if let Some(cycle) = (pass > 0).then(|| cycle(edges, &last_edge)).flatten() {
            return Some(cycle);
        }
    }
    None
}

/// A loop among the edges that last shortened each node. Such a loop is always negative.
fn cycle(edges: &[Edge], last_edge: &[Option<usize>]) -> Option<Vec<Edge>> {
    let mut seen_from = vec![None; last_edge.len()];
    for first in 0..last_edge.len() {
        let mut node = first;
        while let (None, Some(edge)) = (seen_from[node], last_edge[node]) {
            seen_from[node] = Some(first);
            node = edges[edge].from;
        }
        if seen_from[node] == Some(first) {
            let mut cycle = vec![edges[last_edge[node]?]];
            while let Some(earlier) = cycle.last().map(|edge| edge.from).filter(|&earlier| earlier != node) {
                cycle.push(edges[last_edge[earlier]?]);
            }
            return Some(cycle);
        }
    }
    None
}
