//! A simple temporal network with strict and weak constraints, solved for its earliest times.

use num_integer::Integer;

use crate::model::{ArithmeticError, Number};

/// `later >= earlier + gap`, or `>` if it is strict.
struct Edge {
    earlier: u32,
    later: u32,
    gap: Number,
    strict: bool,
}

/// Node `ORIGIN` is time 0, and no node comes before it.
pub(crate) struct Network {
    nodes: usize,
    edges: Vec<Edge>,
}

/// A time in the network's own unit, and a count of separations on top of it.
type Lifted = (i128, i64);

impl Network {
    pub const ORIGIN: u32 = 0;

    pub fn new() -> Network {
        Network { nodes: 1, edges: Vec::new() }
    }

    pub fn add_node(&mut self) -> u32 {
        self.nodes += 1;
        self.nodes as u32 - 1
    }

    pub fn require(&mut self, earlier: u32, later: u32, gap: Number, strict: bool) {
        self.edges.push(Edge { earlier, later, gap, strict });
    }

    /// The earliest times with strict constraints kept by a vanishing amount, which is then left out.
    /// `None` if there is no solution.
    pub fn infimum(&self) -> Result<Option<Vec<Number>>, ArithmeticError> {
        self.solve(None)
    }

    /// The earliest times at which strict constraints are kept by 0.01, or by the greatest power of ten
    /// below that for which there is room. The network must have a solution.
    pub fn earliest(&self) -> Result<Vec<Number>, ArithmeticError> {
        let mut separation = Number::ratio(1, 100)?;
        loop {
            if let Some(times) = self.solve(Some(separation))? {
                return Ok(times);
            }
            separation = separation.divided_by(10.into())?;
        }
    }

    fn solve(&self, separation: Option<Number>) -> Result<Option<Vec<Number>>, ArithmeticError> {
        let denominators = self.edges.iter().map(|edge| edge.gap).chain(separation).map(Number::denominator);
        let unit = (denominators.filter(|&denominator| denominator != 1))
            .try_fold(1i128, |unit, denominator| (unit / unit.gcd(&denominator)).checked_mul(denominator))
            .ok_or(ArithmeticError::Overflow)?;
        let scaled = |number: Number| {
            let factor = if number.is_integer() { unit } else { unit / number.denominator() };
            number
                .numerator()
                .checked_mul(factor)
                .filter(|ticks| ticks.abs() < 1 << 100)
                .ok_or(ArithmeticError::Overflow)
        };
        let apart = separation.map_or(Ok((0, 1)), |separation| scaled(separation).map(|ticks| (ticks, 0)))?;
        let weight =
            |edge: &Edge| scaled(edge.gap).map(|gap| if edge.strict { (gap + apart.0, apart.1) } else { (gap, 0) });
        let weights: Vec<Lifted> = self.edges.iter().map(weight).collect::<Result<_, _>>()?;
        let Some(times) = self.longest_paths(&weights) else { return Ok(None) };
        times.iter().map(|time| Number::ratio(time.0, unit)).collect::<Result<_, _>>().map(Some)
    }

    /// Bellman-Ford. Edges are added in roughly the order of time, so few passes are needed.
    fn longest_paths(&self, weights: &[Lifted]) -> Option<Vec<Lifted>> {
        let mut times: Vec<Lifted> = vec![(0, 0); self.nodes];
        let mut pushed_by = vec![0u32; self.nodes];
        loop {
            let mut changed = false;
            for (edge, weight) in self.edges.iter().zip(weights) {
                let from = times[edge.earlier as usize];
                let time = (from.0.saturating_add(weight.0), from.1 + weight.1);
                if time > times[edge.later as usize] {
                    (times[edge.later as usize], pushed_by[edge.later as usize], changed) = (time, edge.earlier, true);
                }
            }
            if !changed {
                return Some(times);
            }
            if times[0] != (0, 0) || has_cycle(&pushed_by) {
                return None;
            }
        }
    }
}

/// Whether following `parent` from some node never reaches node 0.
fn has_cycle(parent: &[u32]) -> bool {
    let mut visitor = vec![0; parent.len()];
    (1..parent.len()).any(|start| {
        let mut node = start;
        while node != 0 && visitor[node] == 0 {
            visitor[node] = start;
            node = parent[node] as usize;
        }
        node != 0 && visitor[node] == start
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A node strictly after time 0 and at most `room` after it.
    fn squeezed(room: &str) -> Network {
        let mut network = Network::new();
        let node = network.add_node();
        network.require(0, node, Number::ZERO, true);
        network.require(node, 0, -room.parse::<Number>().unwrap(), false);
        network
    }

    #[test]
    fn the_separation_shrinks_to_fit() {
        assert_eq!(squeezed("5").earliest().unwrap()[1].to_string(), "0.01");
        assert_eq!(squeezed("0.004").earliest().unwrap()[1].to_string(), "0.001");
    }

    #[test]
    fn a_strict_cycle_has_no_solution() {
        assert_eq!(squeezed("0").infimum(), Ok(None));
        assert_eq!(squeezed("1").infimum(), Ok(Some(vec![Number::ZERO; 2])));
    }
}
