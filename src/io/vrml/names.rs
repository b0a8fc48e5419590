//! `DEF`, `USE` and prototypes, which work alike in both encodings.
//!
//! An instance is expanded as it is parsed. Only the nodes above an `IS` are copied.

use std::collections::HashMap;
use std::rc::Rc;

use super::node::{Fields, Node, Value};
use crate::ErrorKind;
use crate::io::assembly::{MAX_DEPTH, MAX_NODES};
use crate::io::source::Parsed;

/// How many nodes and fields expansion may copy: at first, and more for each node in the file.
const COPIES: usize = 500_000;
const COPIES_PER_NODE: usize = 1000;

struct Prototype {
    defaults: Fields,
    /// The first node of the body, which alone is shown.
    body: Option<Rc<Node>>,
}

/// The names of a file or of a prototype's body.
#[derive(Default)]
struct Scope {
    nodes: HashMap<String, Rc<Node>>,
    prototypes: HashMap<String, Rc<Prototype>>,
}

#[derive(Default)]
pub(super) struct Names {
    current: Scope,
    outer: Vec<Scope>,
    /// The nodes, fields and children that expansion has copied.
    copied: usize,
    parsed: usize,
    /// The names after `USE` that no earlier `DEF` gave.
    pub undefined: Vec<String>,
}

impl Names {
    fn scopes(&self) -> impl Iterator<Item = &Scope> {
        std::iter::once(&self.current).chain(self.outer.iter().rev())
    }

    /// What `USE name` stands for. A node is named only once it is whole, so none can hold itself.
    pub fn used(&mut self, name: &str) -> Option<Rc<Node>> {
        let node = self
            .scopes()
            .find_map(|scope| scope.nodes.get(name))
            .cloned();
        if node.is_none() {
            self.undefined.push(name.to_owned());
        }
        node
    }

    pub fn begin_prototype(&mut self) {
        self.outer.push(std::mem::take(&mut self.current));
    }

    pub fn end_prototype(&mut self, name: &str, defaults: Fields, body: Option<Rc<Node>>) {
        self.current = self.outer.pop().unwrap_or_default();
        // XVL's prototypes are only there to get its data past other browsers.
        let body = if name.starts_with("XVL_") {
            Some(carrier(name, &defaults))
        } else {
            body
        };
        self.current
            .prototypes
            .insert(name.to_owned(), Rc::new(Prototype { defaults, body }));
    }

    /// Takes a node whose fields have been read: expands it if it is an instance, and names it.
    pub fn finish(&mut self, node: Node) -> Parsed<Rc<Node>> {
        let prototype = self
            .scopes()
            .find_map(|scope| scope.prototypes.get(&node.kind))
            .cloned();
        let name = node.name.clone();
        self.parsed += 1;
        let node = match prototype.as_deref() {
            Some(Prototype {
                defaults,
                body: Some(body),
            }) => {
                let mut expansion = Expansion {
                    instance: &node,
                    defaults,
                    done: HashMap::new(),
                    copied: &mut self.copied,
                    limit: MAX_NODES.min(COPIES + COPIES_PER_NODE * self.parsed),
                };
                expansion.copy(body)?
            }
            _ => seal(node)?,
        };
        if !name.is_empty() {
            self.current.nodes.insert(name, node.clone());
        }
        Ok(node)
    }
}

/// A body that just holds the instance's values.
fn carrier(kind: &str, defaults: &Fields) -> Rc<Node> {
    let known = ["status", "round_val", "round_str", "round_end"].map(String::from);
    let fields = defaults
        .keys()
        .chain(&known)
        .map(|field| (field.clone(), Value::Is(field.clone())));
    Rc::new(Node {
        fields: fields.collect(),
        open: true,
        ..Node::new(kind, 0)
    })
}

/// Works out what a node knows of those below it.
fn seal(mut node: Node) -> Parsed<Rc<Node>> {
    let below = || node.fields.values().flat_map(Value::nodes);
    let open = node
        .fields
        .values()
        .any(|value| matches!(value, Value::Is(_)))
        || below().any(|child| child.open);
    (node.height, node.open) = (
        below().map(|child| child.height + 1).max().unwrap_or(0),
        open,
    );
    if node.height > MAX_DEPTH {
        return Err(node
            .fault(format!("nodes nest deeper than the limit of {MAX_DEPTH}"))
            .of_kind(ErrorKind::Limit));
    }
    Ok(Rc::new(node))
}

struct Expansion<'a> {
    instance: &'a Node,
    defaults: &'a Fields,
    /// The copy of each node, so that what the body shares stays shared.
    done: HashMap<*const Node, Rc<Node>>,
    copied: &'a mut usize,
    limit: usize,
}

impl Expansion<'_> {
    fn copy(&mut self, original: &Rc<Node>) -> Parsed<Rc<Node>> {
        if !original.open {
            return Ok(original.clone());
        }
        if let Some(copy) = self.done.get(&Rc::as_ptr(original)) {
            return Ok(copy.clone());
        }
        let line = if original.line == 0 {
            self.instance.line
        } else {
            original.line
        };
        let mut copy = Node {
            name: original.name.clone(),
            ..Node::new(&original.kind, line)
        };
        for (field, value) in &original.fields {
            let value = match value {
                Value::Is(name) => self
                    .instance
                    .fields
                    .get(name)
                    .or(self.defaults.get(name))
                    .cloned(),
                Value::Nodes(nodes) => Some(Value::Nodes(
                    nodes
                        .iter()
                        .map(|node| self.copy(node))
                        .collect::<Parsed<_>>()?,
                )),
                _ => Some(value.clone()),
            };
            *self.copied += 1 + value.as_ref().map_or(0, |value| value.nodes().len());
            if *self.copied > self.limit {
                let limit = self.limit;
                return Err(self
                    .instance
                    .fault(format!(
                        "prototypes expand to more than the limit of {limit} nodes and fields"
                    ))
                    .of_kind(ErrorKind::Limit));
            }
            copy.fields
                .extend(value.map(|value| (field.clone(), value)));
        }
        let copy = seal(copy)?;
        self.done.insert(Rc::as_ptr(original), copy.clone());
        Ok(copy)
    }
}
