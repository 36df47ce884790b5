//! Solves a network on a decimal grid, for gaps that no small unit divides, and for plans that should be decimal.
//!
//! A node waits for the next point of the grid. Nodes that the constraints fix to each other cannot all do that: only
//! the first of such a group lies on the grid, and the others keep their exact distances from it.

use super::network::{Lifted, Network};
use crate::model::{ArithmeticError, Number, Operator, Wide};

/// Gaps are first rounded to so many parts of a unit of time. Each grid divides it.
const FINE: i128 = 10i128.pow(18);
/// So many of those parts are no room to move in. It is more than all the rounding on a path.
const NO_ROOM: i128 = 1_000_000;
/// The points to a unit of time, of each grid that is tried.
const GRIDS: [i128; 5] = [1_000, 10_000, 1_000_000, 1_000_000_000, 1_000_000_000_000];
/// The same for the infimum, which is coarse enough for a duration to be added to it.
const INFIMUM_GRID: i128 = 1_000_000_000;

/// A node's place in its group.
#[derive(Clone)]
struct Member {
    first: u32,
    after_first: Wide,
}

impl Network {
    /// Times just below the infimum. A network that fails by less than the rounding has them too.
    pub(super) fn rough_infimum(&self) -> Result<Option<Vec<Number>>, ArithmeticError> {
        let Some(times) = self.longest_paths(&self.fine_gaps(Wide::floor_times)?) else { return Ok(None) };
        let coarse = |&(time, _): &Lifted| Number::ratio(time / (FINE / INFIMUM_GRID), INFIMUM_GRID);
        times.iter().map(coarse).collect::<Result<_, _>>().map(Some)
    }

    /// The earliest times at the widest separation that fits, on the coarsest grid that has room for it.
    pub(super) fn earliest_on_grid(&self) -> Result<Option<Vec<Number>>, ArithmeticError> {
        let Some(members) = self.groups()? else { return Ok(None) };
        let groups = self.between_groups(&members)?;
        let gaps = groups.fine_gaps(Wide::ceil_times)?;
        for separation in self.separations() {
            for grid in GRIDS.into_iter().filter(|grid| grid % separation.denominator() == 0) {
                let apart = separation.numerator() * grid / separation.denominator();
                let points = |gap: i128| num_integer::div_ceil(gap, FINE / grid);
                let weights: Vec<Lifted> = (groups.edges.iter().zip(&gaps))
                    .map(|(edge, &(gap, _))| (points(gap) + if edge.strict { apart } else { 0 }, 0))
                    .collect();
                let Some(times) = groups.longest_paths(&weights) else { continue };
                let time = |member: &Member| {
                    let after_first = member.after_first.to_number().ok_or(ArithmeticError::Overflow)?;
                    Number::ratio(times[member.first as usize].0, grid)?.plus(after_first)
                };
                return members.iter().map(time).collect::<Result<_, _>>().map(Some);
            }
        }
        Ok(None)
    }

    fn fine_gaps(&self, round: fn(&Wide, i128) -> Option<i128>) -> Result<Vec<Lifted>, ArithmeticError> {
        let fine = |gap| round(gap, FINE).filter(|parts| parts.unsigned_abs() < 1 << 120);
        self.edges.iter().map(|edge| Ok((fine(&edge.gap).ok_or(ArithmeticError::Overflow)?, 0))).collect()
    }

    /// Groups the nodes that share a cycle of constraints with no room in it. `None` if there is no solution.
    fn groups(&self) -> Result<Option<Vec<Member>>, ArithmeticError> {
        let gaps = self.fine_gaps(Wide::floor_times)?;
        let Some(times) = self.longest_paths(&gaps) else { return Ok(None) };
        let zero = Wide::from(Number::ZERO);
        let (mut successors, mut predecessors) = (vec![Vec::new(); self.nodes], vec![Vec::new(); self.nodes]);
        let stated = (self.edges.iter().zip(&gaps).filter(|(edge, _)| !edge.strict))
            .map(|(edge, &(parts, _))| (edge.earlier as usize, edge.later as usize, &edge.gap, parts));
        let after_origin = (1..self.nodes).map(|node| (Network::ORIGIN as usize, node, &zero, 0));
        for (earlier, later, gap, parts) in stated.chain(after_origin) {
            if times[later].0 - times[earlier].0 <= parts + NO_ROOM {
                successors[earlier].push((later, gap));
                predecessors[later].push(earlier);
            }
        }

        let mut members: Vec<Option<Member>> = vec![None; self.nodes];
        let mut leads_to = vec![None; self.nodes];
        for first in 0..self.nodes {
            if members[first].is_some() {
                continue;
            }
            // Nodes come roughly in order of time, so few that have no group yet lead to this one.
            let mut pending = vec![first];
            while let Some(node) = pending.pop() {
                if members[node].is_none() && leads_to[node].replace(first) != Some(first) {
                    pending.extend(&predecessors[node]);
                }
            }
            let mut pending = vec![(first, zero.clone())];
            while let Some((node, after_first)) = pending.pop() {
                if members[node].is_none() && leads_to[node] == Some(first) {
                    for &(later, gap) in &successors[node] {
                        pending.push((later, after_first.apply(Operator::Add, gap)?));
                    }
                    members[node] = Some(Member { first: first as u32, after_first });
                }
            }
        }
        Ok(members.into_iter().collect())
    }

    /// The same constraints, each stated between the first nodes of two groups.
    fn between_groups(&self, members: &[Member]) -> Result<Network, ArithmeticError> {
        let mut groups = Network { nodes: self.nodes, ..Network::new() };
        for edge in &self.edges {
            let (earlier, later) = (&members[edge.earlier as usize], &members[edge.later as usize]);
            let gap = edge.gap.apply(Operator::Add, &earlier.after_first)?;
            groups.require_wide(
                earlier.first,
                later.first,
                gap.apply(Operator::Subtract, &later.after_first)?,
                edge.strict,
            );
        }
        let zero = Wide::from(Number::ZERO);
        for member in members.iter().filter(|member| member.after_first < zero) {
            groups.require_wide(
                Network::ORIGIN,
                member.first,
                zero.apply(Operator::Subtract, &member.after_first)?,
                false,
            );
        }
        Ok(groups)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        text.parse().unwrap()
    }

    /// Constraints as the earlier node, the later one, the gap, and whether it is strict.
    fn network(nodes: usize, edges: &[(u32, u32, &str, bool)]) -> Network {
        let mut network = Network { nodes, ..Network::new() };
        for &(earlier, later, gap, strict) in edges {
            network.require(earlier, later, number(gap), strict);
        }
        network
    }

    fn in_decimals(network: &Network) -> String {
        format!("{:?}", network.earliest_in_decimals().unwrap())
    }

    #[test]
    fn a_node_waits_for_the_grid_only_if_decimals_are_wanted() {
        let chain = network(3, &[(0, 1, "10/3", true), (1, 2, "1/7", false)]);
        assert_eq!(in_decimals(&chain), "[0, 3.344, 3.487]");
        assert_eq!(chain.earliest().unwrap()[1], number("1003/300"));
    }

    #[test]
    fn the_grid_gets_finer_before_the_separation_does() {
        assert_eq!(in_decimals(&network(2, &[(0, 1, "10/3", true), (1, 0, "-3.3435", false)])), "[0, 3.3434]");
    }

    #[test]
    fn only_nodes_that_are_fixed_to_another_leave_the_grid() {
        let cycle = [(1, 2, "1/3", false), (2, 3, "1/3", false), (3, 1, "-2/3", false)];
        let edges = [&[(0, 1, "1/7", false), (3, 4, "0", true)], &cycle[..]].concat();
        assert_eq!(in_decimals(&network(5, &edges)), "[0, 0.143, 1429/3000, 2429/3000, 0.82]");
    }

    #[test]
    fn a_long_chain_of_unrelated_quotients_has_times() {
        let mut chain = Network::new();
        let mut total = 0.0;
        for place in 0..500 {
            let (node, gap) = (chain.add_node(), Number::ratio(1_000_000, 10_007 + 2 * place).unwrap());
            chain.require(node - 1, node, gap, true);
            total += gap.to_f64();
        }
        assert!((chain.infimum().unwrap().unwrap()[500].to_f64() - total).abs() < 1e-6);
        assert!((5.0..5.5).contains(&(chain.earliest().unwrap()[500].to_f64() - total)));
        chain.require(500, 0, -Number::integer(total as i64), false);
        assert_eq!(chain.infimum(), Ok(None));
    }

    #[test]
    fn decimal_times_meet_every_constraint_of_a_network_that_has_a_solution() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..300 {
            let mut fraction = |most: i128| Number::ratio(random.i128(0..most), random.i128(1..14)).unwrap();
            let solution: Vec<Number> = [Number::ZERO].into_iter().chain((0..5).map(|_| fraction(30))).collect();
            let mut network = Network { nodes: solution.len(), ..Network::new() };
            for _ in 0..14 {
                let (earlier, later, room) = (random.u32(0..6), random.u32(0..6), random.i64(0..2));
                let most = solution[later as usize].minus(solution[earlier as usize]).unwrap();
                network.require(earlier, later, most.minus(room.into()).unwrap(), room > 0 && random.bool());
            }
            let times = network.earliest_on_grid().unwrap().unwrap();
            assert!(times[0] == Number::ZERO && times.iter().all(|&time| time >= Number::ZERO));
            for edge in &network.edges {
                let apart = Wide::from(times[edge.later as usize].minus(times[edge.earlier as usize]).unwrap());
                assert!(apart > edge.gap || (apart == edge.gap && !edge.strict));
            }
        }
    }
}
