//! Compressed sparse rows (CSR): rings of neighbours, and sparse matrices.

use std::ops::Index;

use rayon::prelude::*;

#[derive(Clone)]
pub(super) struct Rows<T> {
    /// Where each row starts in `items`, and then the total.
    starts: Vec<u32>,
    items: Vec<T>,
}

/// A column of a matrix, and its weight.
pub(super) type Entry = (u32, f64);

impl<T> Default for Rows<T> {
    fn default() -> Self {
        let (starts, items) = (vec![0], Vec::new());
        Self { starts, items }
    }
}

impl<T: Copy + Default + Send> Rows<T> {
    /// Fills the rows in parallel. `fill` gets some scratch space, a row and an empty list.
    pub fn build<S>(
        count: usize,
        scratch: impl Fn() -> S + Sync,
        fill: impl Fn(&mut S, usize, &mut Vec<T>) + Sync,
    ) -> Self {
        let size = count.div_ceil(8 * rayon::current_num_threads()).max(1);
        let block = |block: usize| {
            let (mut rows, mut scratch, mut row) = (Self::default(), scratch(), Vec::new());
            for index in block * size..count.min((block + 1) * size) {
                row.clear();
                fill(&mut scratch, index, &mut row);
                rows.push(&row);
            }
            rows
        };
        let blocks = (0..count.div_ceil(size)).into_par_iter().map(block);
        let mut all = Self::default();
        for block in blocks.collect::<Vec<_>>() {
            let offset = all.items.len() as u32;
            (all.starts).extend(block.starts[1..].iter().map(|start| start + offset));
            all.items.extend(block.items);
        }
        all
    }

    /// Sorts items into rows, keeping their order. `each` runs twice, and must do the same twice.
    pub fn grouped(count: usize, each: impl Fn(&mut Sorter<T>)) -> Self {
        let mut sorter = Sorter {
            next: vec![0; count + 1],
            items: Vec::new(),
        };
        each(&mut sorter);
        let mut total = 0;
        for next in &mut sorter.next {
            total += std::mem::replace(next, total);
        }
        let starts = sorter.next.clone();
        sorter.items = vec![T::default(); total as usize];
        each(&mut sorter);
        let items = sorter.items;
        Self { starts, items }
    }

    pub fn push(&mut self, row: &[T]) {
        self.items.extend_from_slice(row);
        self.starts.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in all rows before this one.
    pub fn start(&self, row: usize) -> usize {
        self.starts[row] as usize
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|row| &self[row])
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.starts[row] as usize..self.starts[row + 1] as usize]
    }
}

/// Counts items the first time that it is given them, and places them the second.
pub(super) struct Sorter<T> {
    next: Vec<u32>,
    items: Vec<T>,
}

impl<T> Sorter<T> {
    #[inline(always)]
    pub fn put(&mut self, row: u32, item: T) {
        let next = &mut self.next[row as usize];
        if !self.items.is_empty() {
            self.items[*next as usize] = item;
        }
        *next += 1;
    }
}

impl Rows<Entry> {
    pub fn transposed(&self, columns: usize) -> Self {
        Self::grouped(columns, |sorter| {
            for (row, entries) in (0..).zip(self.iter()) {
                for &(column, weight) in entries {
                    sorter.put(column, (row, weight));
                }
            }
        })
    }

    /// The same matrix with each row [merged](merge).
    pub fn merged(&self) -> Self {
        let fill = |(): &mut (), row: usize, entries: &mut Vec<Entry>| {
            entries.extend_from_slice(&self[row]);
            merge(entries);
        };
        Self::build(self.len(), || (), fill)
    }
}

/// Sorts entries by column, and adds up those of the same.
pub(super) fn merge(entries: &mut Vec<Entry>) {
    entries.sort_by_key(|entry| entry.0);
    entries.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1 += next.1;
        }
        same
    });
}

/// The weight of a column in a merged row.
pub(super) fn weight_of(row: &[Entry], column: u32) -> f64 {
    let found = row.binary_search_by_key(&column, |entry| entry.0);
    found.map_or(0.0, |at| row[at].1)
}
