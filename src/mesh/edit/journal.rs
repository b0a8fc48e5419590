//! An array with an undo journal, so that changes can be taken back and made again.

use std::ops::Deref;

/// Room for this share of new items is set aside, so that the first edit copies no array.
const HEADROOM: usize = 8;

#[derive(Clone)]
pub(super) struct Journaled<T> {
    items: Vec<T>,
    pending: Delta<T>,
}

/// The difference between two states of an array.
#[derive(Clone)]
pub(super) struct Delta<T> {
    /// How many items both states have.
    shared: usize,
    /// Values of the other state, to be swapped in from last to first.
    others: Vec<(u32, T)>,
    /// The items that only the other state has.
    tail: Vec<T>,
}

impl<T> Delta<T> {
    fn none(shared: usize) -> Self {
        let (others, tail) = (Vec::new(), Vec::new());
        Self {
            shared,
            others,
            tail,
        }
    }

    /// The items that differ, of an array that now has `len`. Some come more than once.
    pub fn changed(&self, len: usize) -> impl Iterator<Item = u32> {
        let overwritten = self.others.iter().map(|&(index, _)| index);
        overwritten.chain(self.shared as u32..len as u32)
    }
}

impl<T: Copy> Journaled<T> {
    pub fn new(mut items: Vec<T>) -> Self {
        items.reserve_exact(items.len() / HEADROOM);
        let pending = Delta::none(items.len());
        Self { items, pending }
    }

    pub fn edit(&mut self, index: usize) -> &mut T {
        let again = self
            .pending
            .others
            .last()
            .is_some_and(|last| last.0 == index as u32);
        if index < self.pending.shared && !again {
            self.pending.others.push((index as u32, self.items[index]));
        }
        &mut self.items[index]
    }

    /// Overwrites an item, or appends one if `index` is the length.
    pub fn put(&mut self, index: usize, item: T) {
        if index == self.items.len() {
            self.items.push(item);
        } else {
            *self.edit(index) = item;
        }
    }

    /// The items that changed since the last [`Self::commit`].
    pub fn pending(&self) -> impl Iterator<Item = u32> {
        self.pending.changed(self.items.len())
    }

    /// Returns the way back to the state at the last call.
    pub fn commit(&mut self) -> Delta<T> {
        std::mem::replace(&mut self.pending, Delta::none(self.items.len()))
    }

    /// Goes to the other state of `delta`, which becomes the way back.
    pub fn swap(&mut self, delta: &mut Delta<T>) {
        delta.others.reverse();
        for (index, other) in &mut delta.others {
            std::mem::swap(&mut self.items[*index as usize], other);
        }
        let tail = self.items.drain(delta.shared..).collect();
        self.items.extend(std::mem::replace(&mut delta.tail, tail));
        self.pending = Delta::none(self.items.len());
    }
}

impl<T> Deref for Journaled<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}
