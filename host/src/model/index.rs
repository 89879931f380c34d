//! Indices that cannot be taken for one another. Each indexes any vector or slice.

macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// Each item with its index.
            pub fn zip<I: IntoIterator<IntoIter: Clone>>(items: I) -> impl Iterator<Item = (Self, I::Item)> + Clone {
                (0..).map(Self).zip(items)
            }
        }

        index_types!(@of $name, [T]);
        index_types!(@of $name, Vec<T>);
    )*};
    (@of $name:ident, $list:ty) => {
        impl<T> std::ops::Index<$name> for $list {
            type Output = T;

            #[inline(always)]
            fn index(&self, at: $name) -> &T {
                &self[at.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $list {
            #[inline(always)]
            fn index_mut(&mut self, at: $name) -> &mut T {
                &mut self[at.index()]
            }
        }
    };
}

index_types!(
    /// A node of a network.
    Node,
    /// An edge of a network, in the order of the input.
    EdgeId,
    /// A terminal, in the order of the input. It is also the number of the terminal's ray.
    TerminalId
);
