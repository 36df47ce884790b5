//! A simple temporal network with strict and weak constraints, solved for its earliest times.

use num_integer::Integer;

use crate::model::{ArithmeticError, Number, Wide};

/// Times in a finer unit than this are too long to read, and soon too long to add up. The searches' ticks are no finer.
const FINEST_UNIT: i128 = 1 << 42;

/// `later >= earlier + gap`, or `>` if it is strict.
#[derive(Clone)]
pub(super) struct Edge {
    pub earlier: u32,
    pub later: u32,
    pub gap: Wide,
    pub strict: bool,
}

/// Node `ORIGIN` is time 0, and no node comes before it.
#[derive(Clone)]
pub(crate) struct Network {
    pub(super) nodes: usize,
    pub(super) edges: Vec<Edge>,
    /// Strict constraints are kept by no more than this.
    pub widest_separation: Number,
}

/// A time in the network's own unit, and a count of separations on top of it.
pub(super) type Lifted = (i128, i64);

impl Network {
    pub const ORIGIN: u32 = 0;

    pub fn new() -> Network {
        Network { nodes: 1, edges: Vec::new(), widest_separation: Number::ONE }
    }

    pub fn add_node(&mut self) -> u32 {
        self.nodes += 1;
        self.nodes as u32 - 1
    }

    pub fn require(&mut self, earlier: u32, later: u32, gap: Number, strict: bool) {
        self.require_wide(earlier, later, gap.into(), strict);
    }

    pub fn require_wide(&mut self, earlier: u32, later: u32, gap: Wide, strict: bool) {
        self.edges.push(Edge { earlier, later, gap, strict });
    }

    /// The earliest times with strict constraints kept by a vanishing amount, which is then left out.
    /// `None` if there is no solution. If the gaps share no small unit, the times may be up to 2e-9 too early.
    pub fn infimum(&self) -> Result<Option<Vec<Number>>, ArithmeticError> {
        match self.unit() {
            Some(unit) if unit <= FINEST_UNIT => self.solve(unit, None),
            Some(unit) if self.solve(unit, None) == Ok(None) => Ok(None),
            _ => self.rough_infimum(),
        }
    }

    /// The earliest times at which strict constraints are kept by 0.01, or by the widest narrower gap for which
    /// there is room. If the gaps share no small unit, times wait for a decimal grid. The network must have a solution.
    pub fn earliest(&self) -> Result<Vec<Number>, ArithmeticError> {
        self.earliest_unless(|_| false)
    }

    /// As `earliest`, but a time is a decimal wherever it can be.
    pub fn earliest_in_decimals(&self) -> Result<Vec<Number>, ArithmeticError> {
        self.earliest_unless(|unit| !Number::ratio(1, unit).is_ok_and(Number::is_decimal))
    }

    fn earliest_unless(&self, needs_grid: fn(i128) -> bool) -> Result<Vec<Number>, ArithmeticError> {
        let unit = self.unit();
        if unit.is_none_or(|unit| unit > FINEST_UNIT || needs_grid(unit))
            && let Ok(Some(times)) = self.earliest_on_grid()
        {
            return Ok(times);
        }
        let unit = unit.ok_or(ArithmeticError::Overflow)?;
        let solved = self.separations().find_map(|separation| self.solve(unit, Some(separation)).transpose());
        solved.unwrap_or(Err(ArithmeticError::Overflow))
    }

    /// The least common denominator of the gaps, if it fits.
    fn unit(&self) -> Option<i128> {
        self.edges.iter().try_fold(1, |unit, edge| common_multiple(unit, edge.gap.to_number()?.denominator()))
    }

    fn solve(&self, unit: i128, separation: Option<Number>) -> Result<Option<Vec<Number>>, ArithmeticError> {
        let unit = common_multiple(unit, separation.map_or(1, Number::denominator)).ok_or(ArithmeticError::Overflow)?;
        let scaled = |number: Number| {
            let factor = if number.is_integer() { unit } else { unit / number.denominator() };
            number
                .numerator()
                .checked_mul(factor)
                .filter(|ticks| ticks.abs() < 1 << 100)
                .ok_or(ArithmeticError::Overflow)
        };
        let apart = separation.map_or(Ok((0, 1)), |separation| scaled(separation).map(|ticks| (ticks, 0)))?;
        let weight = |edge: &Edge| {
            let gap = scaled(edge.gap.to_number().ok_or(ArithmeticError::Overflow)?)?;
            Ok::<_, ArithmeticError>(if edge.strict { (gap + apart.0, apart.1) } else { (gap, 0) })
        };
        let weights: Vec<Lifted> = self.edges.iter().map(weight).collect::<Result<_, _>>()?;
        let Some(times) = self.longest_paths(&weights) else { return Ok(None) };
        times.iter().map(|time| Number::ratio(time.0, unit)).collect::<Result<_, _>>().map(Some)
    }

    /// Bellman-Ford. Edges are added in roughly the order of time, so few passes are needed.
    pub(super) fn longest_paths(&self, weights: &[Lifted]) -> Option<Vec<Lifted>> {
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

    /// The gaps that can keep strict constraints, the widest first.
    pub(super) fn separations(&self) -> impl Iterator<Item = Number> {
        let denominators = [100, 200, 500].into_iter().chain((3..=38).map(|places| 10i128.pow(places)));
        let all = denominators.filter_map(|denominator| Number::ratio(1, denominator).ok());
        all.filter(|&separation| separation <= self.widest_separation)
    }
}

fn common_multiple(unit: i128, denominator: i128) -> Option<i128> {
    if denominator == 1 || unit % denominator == 0 {
        Some(unit)
    } else {
        (unit / unit.gcd(&denominator)).checked_mul(denominator)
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
        let separations = ["5", "0.009", "0.004", "0.0019", "0.0009"].map(|room| squeezed(room).earliest().unwrap()[1]);
        assert_eq!(format!("{separations:?}"), "[0.01, 0.005, 0.002, 0.001, 0.0001]");
    }

    #[test]
    fn a_strict_cycle_has_no_solution() {
        assert_eq!(squeezed("0").infimum(), Ok(None));
        assert_eq!(squeezed("1").infimum(), Ok(Some(vec![Number::ZERO; 2])));
    }
}
