//! A finite tree at a coarser scale.
//!
//! It keeps the vertices whose depth is a multiple of the stride, and every other vertex counts as its
//! nearest kept ancestor. Forks between two kept levels are lost, so distances are off by less than two
//! strides: good enough for a warm start, which the finer scales correct.

use lconvex_trees::{Site, Tree};

/// Shallower trees are crossed in so few steps that scaling does not pay.
const MIN_HEIGHT: i128 = 64;

/// A coarse tree with fewer levels than this says too little about the fine one.
const MIN_LEVELS: i128 = 4;

pub(crate) struct CoarseTree {
    pub tree: Tree,
    coarse: Vec<Site>,
    fine: Vec<Site>,
}

impl CoarseTree {
    pub fn new(fine_tree: &Tree, stride: i128) -> Option<Self> {
        let sites = 0..fine_tree.site_count() as Site;
        let height = sites.clone().map(|site| fine_tree.depth(site.into())).max()?;
        if height < MIN_HEIGHT || height / stride < MIN_LEVELS {
            return None;
        }
        let (mut kept, mut parents, mut coarse) = (vec![0], vec![0], vec![0]);
        for site in sites.skip(1) {
            let above = coarse[fine_tree.parent(site) as usize];
            if fine_tree.depth(site.into()) % stride == 0 {
                coarse.push(kept.len() as Site);
                kept.push(site);
                parents.push(above);
            } else {
                coarse.push(above);
            }
        }
        let (tree, renumbered) = Tree::new(&parents, |_| false);
        coarse.iter_mut().for_each(|index| *index = renumbered[*index as usize]);
        let mut fine = vec![0; kept.len()];
        kept.into_iter().zip(renumbered).for_each(|(site, number)| fine[number as usize] = site);
        Some(Self { tree, coarse, fine })
    }

    #[inline]
    pub fn coarse(&self, fine: Site) -> Site {
        self.coarse[fine as usize]
    }

    #[inline]
    pub fn fine(&self, coarse: Site) -> Site {
        self.fine[coarse as usize]
    }
}
