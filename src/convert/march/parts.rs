//! The connected components of a closed surface.

use glam::DVec3;

/// Sets of triangles that share no vertex with the others.
pub(in crate::convert) struct Parts {
    of_vertex: Vec<u32>,
    /// What each encloses: negative if it faces inwards.
    pub volumes: Vec<f64>,
}

impl Parts {
    pub fn new(positions: &[DVec3], triangles: &[[u32; 3]]) -> Self {
        let mut parents = Vec::from_iter(0..positions.len() as u32);
        for triangle in triangles {
            let roots = triangle.map(|mut v| {
                while parents[v as usize] != v {
                    parents[v as usize] = parents[parents[v as usize] as usize];
                    v = parents[v as usize];
                }
                v
            });
            for root in roots {
                parents[root as usize] = roots[0].min(roots[1]).min(roots[2]);
            }
        }
        // A parent comes before its children, so it already names its root.
        for vertex in 0..parents.len() {
            parents[vertex] = parents[parents[vertex] as usize];
        }
        let (mut numbers, mut volumes) = (vec![u32::MAX; parents.len()], Vec::new());
        for triangle in triangles {
            let root = parents[triangle[0] as usize] as usize;
            if numbers[root] == u32::MAX {
                numbers[root] = volumes.len() as u32;
                volumes.push(0.0);
            }
            let [a, b, c] = triangle.map(|v| positions[v as usize] - positions[root]);
            volumes[numbers[root] as usize] += a.dot(b.cross(c)) / 6.0;
        }
        Self {
            of_vertex: parents.iter().map(|&root| numbers[root as usize]).collect(),
            volumes,
        }
    }

    pub fn of(&self, triangle: &[u32; 3]) -> usize {
        self.of_vertex[triangle[0] as usize] as usize
    }

    /// Drops the triangles and vertices of the parts that `keep` refuses.
    pub fn retain(
        &self,
        positions: &mut Vec<DVec3>,
        triangles: &mut Vec<[u32; 3]>,
        keep: impl Fn(usize) -> bool,
    ) {
        let (mut kept, mut numbers) = (Vec::new(), Vec::with_capacity(positions.len()));
        for (&position, &part) in positions.iter().zip(&self.of_vertex) {
            numbers.push(kept.len() as u32);
            kept.extend((part != u32::MAX && keep(part as usize)).then_some(position));
        }
        *positions = kept;
        triangles.retain(|triangle| keep(self.of(triangle)));
        for vertex in triangles.as_flattened_mut() {
            *vertex = numbers[*vertex as usize];
        }
    }
}
