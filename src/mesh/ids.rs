//! Typed indices, so that a face cannot be passed where a vertex is meant.

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(transparent)]
        pub struct $name(pub u32);

        impl $name {
            /// The position in the array that this indexes.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<u32> for $name {
            #[inline]
            fn from(index: u32) -> Self {
                Self(index)
            }
        }
    };
}

index_type!(
    /// A vertex of a mesh, counted from 0.
    VertexId
);
index_type!(
    /// A face of a mesh, counted from 0.
    FaceId
);
index_type!(
    /// One side of an edge, belonging to the face on its left.
    HalfEdgeId
);
