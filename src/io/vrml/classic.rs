//! The parser of the classic encoding: VRML 1.0, VRML97 and X3D's `.x3dv`.
//!
//! It knows no node types. The first token of a value tells its shape, so unknown nodes parse too.

use std::rc::Rc;

use super::names::Names;
use super::node::{Document, Fields, Node, Units, Value};
use super::tokens::{Tokens, number};
use crate::ErrorKind;
use crate::io::assembly::MAX_DEPTH;
use crate::io::source::{Parsed, Source};

pub(super) fn parse(text: &str, source: &mut Source) -> Parsed<Document> {
    let mut parser = Parser {
        tokens: Tokens::new(text),
        names: Names::default(),
        units: Units::default(),
        depth: 0,
        routes: false,
    };
    let mut root = Node::new("Group", 1);
    root.set("children", Value::Nodes(parser.nodes(None)?.into()));
    source.warn_skipped("each `USE` with no earlier `DEF`", &parser.names.undefined);
    source.warn_skipped("statements", parser.routes.then_some("ROUTE"));
    let version1 = text.trim_start().starts_with("#VRML V1") || text.starts_with("#Inventor");
    Ok(Document {
        root: Rc::new(root),
        version1,
        units: parser.units,
    })
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    names: Names,
    units: Units,
    depth: usize,
    routes: bool,
}

impl Parser<'_> {
    /// Nodes and statements up to and including `end`, or to the end of the file.
    fn nodes(&mut self, end: Option<u8>) -> Parsed<Vec<Rc<Node>>> {
        let mut nodes = Vec::new();
        while self.tokens.peek() != end {
            if !self.statement()? {
                nodes.extend(self.node()?);
            }
        }
        end.map_or(Ok(()), |end| self.tokens.expect(end))?;
        Ok(nodes)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_DEPTH {
            return Err(self
                .tokens
                .fault(format!("nodes nest deeper than the limit of {MAX_DEPTH}"))
                .of_kind(ErrorKind::Limit));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Reads a statement that is no node, if one comes next.
    fn statement(&mut self) -> Parsed<bool> {
        let before = self.tokens.clone();
        match self.tokens.word() {
            "PROTO" => self.nested(Self::prototype)?,
            // Its instances are skipped by name, as any unknown node is.
            "EXTERNPROTO" => {
                self.tokens.name()?;
                self.interface(false)?;
                self.nested(Self::value)?;
            }
            "ROUTE" => {
                self.routes = true;
                while self.tokens.name()? != "TO" {}
                self.dotted_name()?;
            }
            "PROFILE" | "COMPONENT" | "IMPORT" | "EXPORT" => {
                self.dotted_name()?;
                if self.tokens.eat_word("AS") {
                    self.tokens.name()?;
                }
            }
            "META" => drop([self.tokens.string()?, self.tokens.string()?]),
            "UNIT" => {
                let (category, _name) = (self.tokens.name()?, self.tokens.name()?);
                let factor = number(self.tokens.word());
                self.units
                    .set(category, factor)
                    .map_err(|cause| self.tokens.fault(cause))?;
            }
            _ => {
                self.tokens = before;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Steps over `node.field` or `component:level`, which may have blanks around the sign.
    fn dotted_name(&mut self) -> Parsed<()> {
        while self.tokens.name()?.ends_with(['.', ':'])
            || matches!(self.tokens.peek(), Some(b'.' | b':'))
        {}
        Ok(())
    }

    fn prototype(&mut self) -> Parsed<()> {
        let name = self.tokens.name()?;
        let defaults = self.interface(true)?;
        self.tokens.expect(b'{')?;
        self.names.begin_prototype();
        let body = self.nodes(Some(b'}'))?;
        self.names
            .end_prototype(name, defaults, body.into_iter().next());
        Ok(())
    }

    fn interface(&mut self, with_values: bool) -> Parsed<Fields> {
        let mut defaults = Fields::new();
        self.tokens.expect(b'[')?;
        while !self.tokens.eat(b']') {
            let Some(has_value) = declares_value(self.tokens.clone().word()) else {
                return Err(self.tokens.expected("`field`, `eventIn` or the like"));
            };
            let [_access, _type, name] = [
                self.tokens.name()?,
                self.tokens.name()?,
                self.tokens.name()?,
            ];
            if has_value && with_values {
                defaults.insert(name.to_owned(), self.value()?);
            }
        }
        Ok(defaults)
    }

    fn at_node(&self) -> bool {
        let mut ahead = self.tokens.clone();
        matches!(ahead.word(), "DEF" | "USE" | "NULL") || ahead.peek() == Some(b'{')
    }

    fn node(&mut self) -> Parsed<Option<Rc<Node>>> {
        if !self.at_node() {
            let at_end = self.tokens.peek().is_none();
            return Err(self.tokens.expected(if at_end {
                "a closing bracket"
            } else {
                "a node"
            }));
        }
        let (name, kind) = match self.tokens.name()? {
            "NULL" => return Ok(None),
            "USE" => return Ok(self.names.used(self.tokens.name()?)),
            "DEF" => (self.tokens.name()?, self.tokens.name()?),
            kind => ("", kind),
        };
        let mut node = Node {
            name: name.to_owned(),
            ..Node::new(kind, self.tokens.line())
        };
        self.tokens.expect(b'{')?;
        self.nested(|parser| parser.fields(&mut node))?;
        self.names.finish(node).map(Some)
    }

    /// Reads up to and including the closing brace.
    fn fields(&mut self, node: &mut Node) -> Parsed<()> {
        // In VRML 1.0 the children stand among the fields.
        let mut children = Vec::new();
        while !self.tokens.eat(b'}') {
            if self.statement()? {
                continue;
            }
            if self.at_node() {
                children.extend(self.node()?);
                continue;
            }
            if self.tokens.at_number() || self.tokens.clone().word().is_empty() {
                return Err(self.tokens.expected("a field or `}`"));
            }
            let field = self.tokens.word();
            // Scripts and shaders declare fields of their own.
            if let Some(has_value) = declares_value(field) {
                let [_type, _name] = [self.tokens.name()?, self.tokens.name()?];
                if has_value || self.tokens.clone().word() == "IS" {
                    self.value()?;
                }
            } else {
                node.set(field, self.value()?);
            }
        }
        if !children.is_empty() {
            node.set("children", Value::Nodes(children.into()));
        }
        Ok(())
    }

    fn value(&mut self) -> Parsed<Value> {
        if self.tokens.eat(b'[') {
            return self.list();
        }
        // VRML 1.0 lets a name go without quotes, whatever it starts with.
        let word = self.tokens.clone().word();
        let is_name = number(word).is_none()
            && word.rsplit_once('.').is_some_and(|(_, extension)| {
                extension.len() > 1 && extension.bytes().all(|letter| letter.is_ascii_alphabetic())
            });
        if self.tokens.at_number() && !is_name {
            return Ok(self.tokens.numbers(false));
        }
        if self.tokens.eat_word("IS") {
            return Ok(Value::Is(self.tokens.name()?.to_owned()));
        }
        if self.tokens.eat(b'(') {
            // A set of flags in VRML 1.0, such as `(SIDES | TOP)`.
            let mut flags = String::new();
            while !flags.ends_with(')') {
                flags += self.tokens.name()?;
            }
            return Ok(Value::Words([flags].into()));
        }
        if self.at_node() {
            return Ok(Value::Nodes(self.node()?.into_iter().collect()));
        }
        Ok(Value::Words([self.string_or_word()?].into()))
    }

    /// Reads up to and including the closing bracket.
    fn list(&mut self) -> Parsed<Value> {
        let mut second = self.tokens.clone();
        if self.tokens.at_number()
            || !self.at_node() && !second.word().is_empty() && second.at_number()
        {
            let numbers = self.tokens.numbers(true);
            if !self.tokens.eat(b']') {
                return Err(self.tokens.expected("a finite number or `]`"));
            }
            return Ok(numbers);
        }
        if self.at_node()
            || matches!(
                self.tokens.clone().word(),
                "PROTO" | "EXTERNPROTO" | "ROUTE"
            )
        {
            return Ok(Value::Nodes(self.nodes(Some(b']'))?.into()));
        }
        let mut words = Vec::new();
        while !self.tokens.eat(b']') {
            words.push(self.string_or_word()?);
        }
        Ok(Value::Words(words.into()))
    }

    fn string_or_word(&mut self) -> Parsed<String> {
        match self.tokens.word() {
            "" if self.tokens.peek() == Some(b'"') => self.tokens.string(),
            "" => Err(self.tokens.expected("a value")),
            word => Ok(word.to_owned()),
        }
    }
}

/// If a word starts a field's declaration, whether that ends in a value.
fn declares_value(word: &str) -> Option<bool> {
    match word {
        "field" | "exposedField" | "initializeOnly" | "inputOutput" => Some(true),
        "eventIn" | "eventOut" | "inputOnly" | "outputOnly" => Some(false),
        _ => None,
    }
}
