//! The submodular blocks of a network, and the steps that flow can take along arcs and through them.

use crate::{ArcId, Capacity, LazyArcs, Network, NodeId};

/// The number of a block, in whatever scheme its owner likes.
pub type BlockId = u32;

/// The blocks of a network.
pub trait Exchanges<C>: LazyArcs<C> {
    /// Whether `node` may have any [exchange arcs](Self::exchange_arcs).
    fn is_in_block(&self, node: NodeId) -> bool;

    /// Names each node that flow can get to from `node` through a block other than `except`.
    fn exchange_arcs(&self, node: NodeId, except: Option<BlockId>, visit: impl FnMut(BlockId, NodeId));

    /// The exchange capacity.
    fn capacity(&self, block: BlockId, ends: [NodeId; 2]) -> C;

    /// Raises the block's base at the first node and lowers it at the second.
    fn exchange(&mut self, block: BlockId, ends: [NodeId; 2], amount: C);
}

/// How flow gets from one node to another.
#[derive(Clone, Copy, Debug)]
pub(super) enum Via {
    Arc(ArcId),
    Block(BlockId),
}

impl Via {
    /// Names each step with room from `node`, but for those through the block `except`.
    #[inline(always)]
    pub fn each_from<C: Capacity>(
        network: &Network<C>,
        blocks: &impl Exchanges<C>,
        node: NodeId,
        except: Option<BlockId>,
        mut visit: impl FnMut(Self, NodeId),
    ) {
        for (arc, data) in network.arcs_from(node).filter(|(_, data)| data.residual > C::ZERO) {
            visit(Self::Arc(arc), data.head);
        }
        if blocks.is_in_block(node) {
            blocks.exchange_arcs(node, except, |block, head| visit(Self::Block(block), head));
        }
    }

    #[inline]
    pub fn capacity<C: Capacity>(
        self,
        network: &Network<C>,
        blocks: &impl Exchanges<C>,
        ends: [NodeId; 2],
    ) -> C {
        match self {
            Self::Arc(arc) => network.residual(arc),
            Self::Block(block) => blocks.capacity(block, ends),
        }
    }

    /// Moves excess from the first end to the second.
    #[inline]
    pub fn send<C: Capacity>(
        self,
        network: &mut Network<C>,
        blocks: &mut impl Exchanges<C>,
        ends: [NodeId; 2],
        amount: C,
    ) {
        match self {
            Self::Arc(arc) => network.send(arc, amount),
            Self::Block(block) => {
                blocks.exchange(block, ends, amount);
                network.add_excess(ends[0], -amount);
                network.add_excess(ends[1], amount);
            }
        }
    }
}
