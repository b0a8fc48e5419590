//! The objects of the scene, and the history of their changes.
//!
//! A step of history holds the objects that it replaced, and undoing it swaps them back, so undo is
//! exact whatever the edit was. Strokes of clay hold only their bricks.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use marume::Result;
use marume::voxel::Change;

use marume::scene::{Object, ObjectId, Recipe};

/// The oldest steps are forgotten beyond either, but never the newest.
const MAX_STEPS: usize = 1000;
const MAX_BYTES: usize = 2 << 30;

pub struct Document {
    objects: Vec<Object>,
    selected: Option<ObjectId>,
    next_id: u32,
    done: VecDeque<Step>,
    undone: Vec<Step>,
    /// The edit under way.
    open: Option<Step>,
    /// The name of the state before the oldest step, and of the state that is in a file.
    first_state: u64,
    saved_state: u64,
    changes: u64,
}

struct Step {
    label: String,
    swaps: Vec<Swap>,
    /// The selection on the other side of it.
    selected: Option<ObjectId>,
    /// The name of the state after it, unless it is nothing that a user would miss.
    state: Option<u64>,
    bytes: usize,
}

enum Swap {
    /// The object on the other side of the step, and its place in the list.
    Object(ObjectId, Option<(usize, Box<Object>)>),
    /// With whether it is made, and the recipe on the other side.
    Clay(ObjectId, Arc<Change>, bool, Option<Recipe>),
}

/// A number that no other call returns.
fn unique() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Default for Document {
    fn default() -> Self {
        Self::of(Vec::new())
    }
}

impl Document {
    /// Takes objects whose ids differ.
    pub fn of(objects: Vec<Object>) -> Self {
        let state = unique();
        let ids = objects
            .iter()
            .flat_map(|object| object.scan.into_iter().chain([object.id]));
        Self {
            next_id: ids.map(|id| id.0.saturating_add(1)).max().unwrap_or(0),
            objects,
            selected: None,
            done: VecDeque::new(),
            undone: Vec::new(),
            open: None,
            first_state: state,
            saved_state: state,
            changes: state,
        }
    }

    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    pub fn get(&self, id: ObjectId) -> Option<&Object> {
        self.objects.iter().find(|object| object.id == id)
    }

    pub fn selected(&self) -> Option<&Object> {
        self.selected
            .and_then(|id| self.get(id))
            .or(self.objects.last())
    }

    pub fn select(&mut self, id: ObjectId) {
        self.selected = Some(id);
    }

    /// Differs after anything that could change the picture.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Adds and selects an object. This and the next three begin an edit, or go on with the open one.
    pub fn add(&mut self, label: &str, mut object: Object) -> ObjectId {
        let id = ObjectId(self.next_id);
        (object.id, self.next_id) = (id, self.next_id + 1);
        self.put(label, id, Some((self.objects.len(), Box::new(object))));
        self.select(id);
        id
    }

    pub fn replace(&mut self, label: &str, object: Object) {
        if let Some(place) = self.place(object.id) {
            self.put(label, object.id, Some((place, Box::new(object))));
        }
    }

    pub fn remove(&mut self, label: &str, id: ObjectId) {
        self.put(label, id, None);
    }

    pub fn sculpt(&mut self, label: &str, id: ObjectId, change: Change) -> Result<()> {
        let bytes = change.bytes();
        let mut swap = Swap::Clay(id, Arc::new(change), false, None);
        self.swap(&mut swap)?;
        let step = self.step(label);
        step.swaps.push(swap);
        step.bytes += bytes;
        Ok(())
    }

    pub fn is_editing(&self) -> bool {
        self.open.is_some()
    }

    /// Ends the edit under way, if there is one, as one step.
    pub fn commit(&mut self) {
        let Some(step) = self.open.take() else {
            return;
        };
        self.undone.clear();
        self.done.push_back(step);
        while self.done.len() > MAX_STEPS || self.history_bytes() > MAX_BYTES && self.done.len() > 1
        {
            let oldest = self.done.pop_front();
            self.first_state = oldest
                .and_then(|step| step.state)
                .unwrap_or(self.first_state);
        }
    }

    /// Roughly the memory that undo holds.
    pub fn history_bytes(&self) -> usize {
        self.done.iter().map(|step| step.bytes).sum()
    }

    /// As [`Self::commit`], for an edit such as opening a model, which is not worth asking to save.
    pub fn commit_as_no_work(&mut self) {
        self.open.iter_mut().for_each(|step| step.state = None);
        self.commit();
    }

    /// Makes the present state the first.
    pub fn forget_history(&mut self) {
        *self = Self::of(std::mem::take(&mut self.objects));
    }

    /// Takes back the edit under way.
    pub fn cancel(&mut self) {
        if let Some(mut step) = self.open.take() {
            // A stroke that was just made on a grid can be taken back on it.
            self.cross(&mut step).ok();
        }
    }

    /// The label of the step that was undone, if there was one.
    pub fn undo(&mut self) -> Result<Option<&str>> {
        self.commit();
        let Some(mut step) = self.done.pop_back() else {
            return Ok(None);
        };
        self.cross(&mut step)?;
        self.undone.push(step);
        Ok(self.next_redo())
    }

    pub fn redo(&mut self) -> Result<Option<&str>> {
        self.commit();
        let Some(mut step) = self.undone.pop() else {
            return Ok(None);
        };
        self.cross(&mut step)?;
        self.done.push_back(step);
        Ok(self.next_undo())
    }

    pub fn next_undo(&self) -> Option<&str> {
        self.done.back().map(|step| &*step.label)
    }

    pub fn next_redo(&self) -> Option<&str> {
        self.undone.last().map(|step| &*step.label)
    }

    /// The name of the state after the last whole step. Undo brings the old names back.
    pub fn state(&self) -> u64 {
        (self.done.iter().rev().find_map(|step| step.state)).unwrap_or(self.first_state)
    }

    /// The state, if it is in no file.
    pub fn unsaved(&self) -> Option<u64> {
        Some(self.state()).filter(|&state| state != self.saved_state)
    }

    pub fn mark_saved(&mut self, state: u64) {
        self.saved_state = state;
    }

    /// Returns the state.
    pub fn mark_unsaved(&mut self) -> u64 {
        self.saved_state = unique();
        self.state()
    }

    fn place(&self, id: ObjectId) -> Option<usize> {
        self.objects.iter().position(|object| object.id == id)
    }

    fn step(&mut self, label: &str) -> &mut Step {
        self.open.get_or_insert_with(|| Step {
            label: label.into(),
            swaps: Vec::new(),
            selected: self.selected,
            state: Some(unique()),
            bytes: 0,
        })
    }

    fn put(&mut self, label: &str, id: ObjectId, new: Option<(usize, Box<Object>)>) {
        let revision = new.as_ref().map(|new| new.1.revision());
        let old = self.exchange(id, new);
        let step = self.step(label);
        // Of all that a drag passes through, only where it began is kept.
        if !matches!(step.swaps.last(), Some(Swap::Object(last, _)) if *last == id) {
            let replaced = old.iter().filter(|old| Some(old.1.revision()) != revision);
            step.bytes += replaced.map(|old| old.1.model().bytes()).sum::<usize>();
            step.swaps.push(Swap::Object(id, old));
        }
    }

    fn exchange(
        &mut self,
        id: ObjectId,
        new: Option<(usize, Box<Object>)>,
    ) -> Option<(usize, Box<Object>)> {
        let old = self
            .place(id)
            .map(|place| (place, Box::new(self.objects.remove(place))));
        if let Some((place, object)) = new {
            self.objects.insert(place, *object);
        }
        self.changes = unique();
        old
    }

    fn swap(&mut self, swap: &mut Swap) -> Result<()> {
        match swap {
            Swap::Object(id, other) => *other = self.exchange(*id, other.take()),
            Swap::Clay(id, change, is_made, recipe) => {
                if let Some(object) = self.objects.iter_mut().find(|object| object.id == *id) {
                    object.sculpt(change, !*is_made)?;
                    std::mem::swap(&mut object.recipe, recipe);
                    (*is_made, self.changes) = (!*is_made, unique());
                }
            }
        }
        Ok(())
    }

    /// Goes to the other side of a step, which becomes the way back.
    fn cross(&mut self, step: &mut Step) -> Result<()> {
        step.swaps.reverse();
        std::mem::swap(&mut self.selected, &mut step.selected);
        step.swaps.iter_mut().try_for_each(|swap| self.swap(swap))
    }
}
