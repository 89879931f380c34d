//! Sets of pixels whose wraps are fixed relative to each other, and a multigrid that sets them at ease.
//!
//! Problem: tie clusters together through noise. A chain of single pairs drifts there by a period every few
//! pixels. The mean over all pairs between two clusters does not, and borders grow as the clusters do. So
//! clusters are merged round by round, and then parted again in reverse, with a few sweeps of Jacobi's method
//! at each size.
//! Invariant: the wraps of each pixel relative to its root are fixed.
//! Complexity: each round at least halves the clusters, as in Borůvka's algorithm, and sorts the borders.

use std::ops::Range;

use lconvex_sdk::{Control, Result};

/// The sweeps over the first round's borders. Each later round has fewer borders, and twice the sweeps up to
/// a limit.
const SWEEPS: usize = 8;
const MAX_SWEEPS: usize = 64;
/// A full Jacobi step would leave a chequered error as it is.
const DAMPING: f32 = 0.9;

/// Some pairs between the clusters of two pixels.
#[derive(Clone, Copy)]
pub(super) struct Border {
    pub ends: [u32; 2],
    pub weight: f32,
    /// By how much they would have the wraps of the second end exceed those of the first, in the weighted mean.
    pub rise: f32,
}

#[derive(Clone, Copy)]
struct Member {
    parent: u32,
    /// Its wraps less those of its parent.
    shift: i32,
    size: u32,
}

/// Disjoint sets of pixels whose wraps are fixed relative to each other.
#[derive(Clone)]
pub(super) struct Clusters(Vec<Member>);

/// Consecutive pixels, whose clusters lie among them.
pub(super) struct Band<'a> {
    first: usize,
    members: &'a mut [Member],
}

impl Band<'_> {
    pub fn pixels(&self) -> Range<usize> {
        self.first..self.first + self.members.len()
    }

    #[inline(always)]
    fn member(&mut self, pixel: u32) -> &mut Member {
        &mut self.members[pixel as usize - self.first]
    }

    /// A pixel's root, and its wraps less the root's.
    fn root(&mut self, mut pixel: u32) -> (u32, i32) {
        let mut total = 0;
        loop {
            let Member { parent, shift, .. } = *self.member(pixel);
            if parent == pixel {
                return (pixel, total);
            }
            let above = *self.member(parent);
            (self.member(pixel).parent, self.member(pixel).shift) = (above.parent, shift + above.shift);
            (pixel, total) = (above.parent, total + shift + above.shift);
        }
    }

    /// Gives `v` `rise` more wraps than `u`, unless the two are already tied.
    pub fn join(&mut self, [u, v]: [u32; 2], rise: i32) {
        let ((a, above_a), (b, above_b)) = (self.root(u), self.root(v));
        if a != b {
            let shift = above_a + rise - above_b;
            let (small, large, shift) =
                if self.member(b).size <= self.member(a).size { (b, a, shift) } else { (a, b, -shift) };
            self.member(large).size += self.member(small).size;
            (self.member(small).parent, self.member(small).shift) = (large, shift);
        }
    }
}

impl Clusters {
    /// Each pixel by itself.
    pub fn new(pixels: usize) -> Self {
        Self((0..pixels as u32).map(|parent| Member { parent, shift: 0, size: 1 }).collect())
    }

    fn whole(&mut self) -> Band<'_> {
        Band { first: 0, members: &mut self.0 }
    }

    fn root(&mut self, pixel: u32) -> (u32, i32) {
        self.whole().root(pixel)
    }

    pub fn join(&mut self, ends: [u32; 2], rise: i32) {
        self.whole().join(ends, rise);
    }

    /// Hands out bands of so many pixels, on all threads. No cluster may cross their borders yet.
    pub fn in_bands<T: Send>(
        &mut self,
        size: usize,
        control: &Control,
        work: impl Fn(Band) -> T + Sync,
    ) -> Result<Vec<T>> {
        let bands =
            (0..).step_by(size).zip(self.0.chunks_mut(size)).map(|(first, members)| Band { first, members });
        control.map(bands, |band| control.check().map(|()| work(band))).into_iter().collect()
    }

    /// Each pixel's wraps, relative to the root of its cluster.
    pub fn wraps(&mut self) -> Vec<i32> {
        (0..self.0.len() as u32).map(|pixel| self.root(pixel).1).collect()
    }

    /// The wraps when the clusters are shifted so as to suit their borders, in the sense of least squares.
    pub fn settled(mut self, mut borders: Vec<Border>, control: &Control) -> Result<Vec<i32>> {
        let own = Vec::from_iter((0..self.0.len() as u32).map(|pixel| self.root(pixel).0));
        // For each round, its borders, and the cluster that each of their ends has become part of.
        let mut rounds = Vec::new();
        while !borders.is_empty() {
            control.check()?;
            self.gather(&mut borders);
            let members = self.join_along_heaviest(&borders);
            rounds.push((borders.clone(), members));
        }
        let mut wraps = self.wraps();
        let (mut shifts, mut pulls) = (vec![0.0; wraps.len()], vec![[0.0; 2]; wraps.len()]);
        for (round, (mut borders, members)) in rounds.into_iter().enumerate().rev() {
            members.iter().for_each(|&[member, root]| shifts[member as usize] = shifts[root as usize]);
            for Border { ends: [a, b], rise, .. } in &mut borders {
                *rise -= (wraps[*b as usize] - wraps[*a as usize]) as f32;
            }
            for _ in 0..(SWEEPS << round).min(MAX_SWEEPS) {
                control.check()?;
                for &Border { ends, weight, rise } in &borders {
                    let [a, b] = ends.map(|end| end as usize);
                    let force = weight * (rise - shifts[b] + shifts[a]);
                    pulls[a] = [pulls[a][0] - force, pulls[a][1] + weight];
                    pulls[b] = [pulls[b][0] + force, pulls[b][1] + weight];
                }
                for &[member, _] in &members {
                    let [force, weight]: [f32; 2] = std::mem::take(&mut pulls[member as usize]);
                    shifts[member as usize] += DAMPING * force / weight;
                }
            }
        }
        // The last root tends to lie in the largest cluster, which rounding should not move against the others.
        for (wraps, root) in wraps.iter_mut().zip(own) {
            *wraps += (shifts[root as usize] - shifts[self.root(root).0 as usize]).round() as i32;
        }
        Ok(wraps)
    }

    /// Leaves one border for each two clusters that touch, between their roots.
    fn gather(&mut self, borders: &mut Vec<Border>) {
        borders.retain_mut(|border| {
            let [(a, above_a), (b, above_b)] = border.ends.map(|end| self.root(end));
            let rise = border.rise + (above_a - above_b) as f32;
            (border.ends, border.rise) = if a < b { ([a, b], rise) } else { ([b, a], -rise) };
            a != b
        });
        borders.sort_by_key(|border| u64::from(border.ends[0]) << 32 | u64::from(border.ends[1]));
        borders.dedup_by(|other, kept| {
            if other.ends == kept.ends {
                kept.weight += other.weight;
                kept.rise += (other.rise - kept.rise) * (other.weight / kept.weight);
            }
            other.ends == kept.ends
        });
    }

    /// Joins each cluster along its heaviest border. Returns each one's old root and its new one.
    fn join_along_heaviest(&mut self, borders: &[Border]) -> Vec<[u32; 2]> {
        let mut heaviest: Vec<Option<&Border>> = vec![None; self.0.len()];
        for border in borders {
            for end in border.ends.map(|end| end as usize) {
                if heaviest[end].is_none_or(|best| border.weight > best.weight) {
                    heaviest[end] = Some(border);
                }
            }
        }
        for &&Border { ends: [a, b], rise, .. } in heaviest.iter().flatten() {
            self.join([a, b], rise.round() as i32);
        }
        (0..)
            .zip(heaviest)
            .filter(|(_, border)| border.is_some())
            .map(|(old, _)| [old, self.root(old).0])
            .collect()
    }
}
