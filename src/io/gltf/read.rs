//! The walk over a glTF scene.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use glam::DAffine3;

use super::data::Data;
use super::rig::{self, Instance};
use super::schema::{self, Attributes, EXTENSIONS, Root};
use super::tree::{Tree, rest};
use super::{instancing, materials, meshes};
use crate::ErrorKind;
use crate::deform::{Node, NodeId, Nodes};
use crate::io::MeshFile;
use crate::io::assembly::{Appearance, Assembly};
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::lattice::Lattice;

pub(in crate::io) fn read(bytes: &[u8], source: &mut Source) -> Parsed<MeshFile> {
    let mut data = Data::parse(bytes)?;
    instancing::expand(&mut data, source)?;
    let root = &data.root;
    check_extensions(root, source)?;
    let materials = materials::read(&data, source)?;
    let tree = Tree::new(root)?;

    // Each mesh to place, with its node. A file of bare meshes shows them all.
    let mut placed: Vec<_> = tree
        .shown
        .iter()
        .filter_map(|&n| Some((root.nodes[n].mesh?, Some(n))))
        .collect();
    if root.nodes.is_empty() {
        placed.extend((0..root.meshes.len()).map(|mesh| (mesh, None)));
    }
    name_skipped(root, &tree, &placed, source);

    let (mut assembly, mut welded, mut instances) =
        (Assembly::default(), HashMap::new(), Vec::new());
    let mut looks = HashMap::new();
    for (mesh, node) in placed {
        let parts = match welded.entry(mesh) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(meshes::read(&data, mesh, &materials, source)?),
        };
        let world_from_local = node.map_or(Ok(DAffine3::IDENTITY), |node| {
            rig::placement(&data, &tree, node, source)
        })?;
        let block = assembly.place_vertices(parts.points.clone(), world_from_local)?;
        for (faces, index) in &parts.parts {
            assembly.visit(0)?;
            let register = || Some(assembly.material(materials[(*index)?].material.clone()?));
            let material = *looks.entry(*index).or_insert_with(register);
            assembly.place_faces(
                block,
                faces.clone(),
                Appearance {
                    material,
                    uv_transform: None,
                },
            )?;
        }
        instances.extend(node.map(|node| Instance { node, mesh, block }));
    }
    assembly.damage = data.damage.take();
    let mut model = MeshFile::from(Lattice::new(assembly.finish(source)?));
    model.unit = (root.asset.generator != super::GENERATOR).then_some(crate::Unit::Metre);
    let vertex_count = model.lattice.mesh().positions().len();
    let mut nodes = nodes(root, &tree);
    let rig = rig::read(&data, &tree, &instances, &welded, &mut nodes, source);
    match rig.and_then(|rig| Ok(rig.validate(vertex_count).map(|()| rig)?)) {
        Ok(rig) => model.rig = rig,
        Err(fault) => {
            nodes = self::nodes(root, &tree);
            source.warn(format!(
                "skipped all skins, morph targets and animations: {fault}"
            ));
        }
    }
    match shown_nodes(nodes, &tree, &instances) {
        Ok(nodes) => model.rig.nodes = nodes,
        Err(error) => source.warn(format!("skipped the names and hierarchy of nodes: {error}")),
    }
    Ok(model)
}

/// Every node of the file, with no parent yet.
fn nodes(root: &Root, tree: &Tree) -> Vec<Node> {
    let mut nodes = vec![Node::default(); root.nodes.len()];
    for &index in &tree.shown {
        let node = &root.nodes[index];
        let mesh = node.mesh.and_then(|mesh| root.meshes.get(mesh));
        nodes[index] = Node {
            name: node.name.clone(),
            transform: rest(node),
            // Any name that tells meshes apart is short, and each instance takes a copy.
            mesh_name: mesh.map_or_else(String::new, |mesh| mesh.name.chars().take(255).collect()),
            ..Node::default()
        };
    }
    nodes
}

/// Those of `all` that are in the scene; none if that is just one mesh without a name or a joint.
fn shown_nodes(mut all: Vec<Node>, tree: &Tree, instances: &[Instance]) -> crate::Result<Nodes> {
    let is_plain = |n: &Node| n.name.is_empty() && n.mesh_name.is_empty() && n.joint.is_none();
    if instances.is_empty() || instances.len() == 1 && all.iter().all(is_plain) {
        return Ok(Nodes::default());
    }
    let (mut ids, mut list) = (vec![None; all.len()], Vec::new());
    for &index in &tree.shown {
        ids[index] = Some(NodeId(list.len() as u32));
        list.push(Node {
            parent: tree.parents[index].and_then(|parent| ids[parent]),
            ..std::mem::take(&mut all[index])
        });
    }
    let owners = |i: &Instance| std::iter::repeat_n(ids[i.node], i.block.count as usize);
    Nodes::new(list, instances.iter().flat_map(owners).collect())
}

/// Warns of all in the file's scenes that the model will not have.
fn name_skipped(root: &Root, tree: &Tree, placed: &[(usize, Option<usize>)], source: &mut Source) {
    let label = |list: &str, index: usize, name: &str| match name {
        "" => format!("{list}[{index}]"),
        name => name.to_owned(),
    };
    let scenes = root.scenes.iter().enumerate();
    let others = scenes.filter(|(index, _)| *index != root.scene.unwrap_or(0));
    let others = others.map(|(index, scene)| label("scenes", index, &scene.name));
    source.warn_skipped("the scenes other than the default one", others);

    let used = HashSet::<usize>::from_iter(placed.iter().map(|pair| pair.0));
    let meshes = root.meshes.iter().enumerate();
    let unused = meshes.clone().filter(|(index, _)| !used.contains(index));
    let unused = unused.map(|(index, mesh)| label("meshes", index, &mesh.name));
    source.warn_skipped("meshes that are not in the scene", unused);

    let shown = meshes.filter(|(index, _)| used.contains(index));
    let targets = shown.flat_map(|m| &m.1.primitives).flat_map(|p| &p.targets);
    // Normals and tangents follow the positions.
    let is_lost = |name: &&String| !["POSITION", "NORMAL", "TANGENT"].contains(&name.as_str());
    let lost = targets.flat_map(Attributes::keys).filter(is_lost);
    source.warn_skipped("the morphing of attributes", lost);

    let named = |has: fn(&schema::Node) -> bool| {
        let nodes = tree.shown.iter().filter(move |&&n| has(&root.nodes[n]));
        nodes.map(|&n| label("nodes", n, &root.nodes[n].name))
    };
    source.warn_skipped("cameras", named(|node| node.camera.is_some()));
    let has_extras = |node: &schema::Node| node.extras.as_object().is_some_and(|o| !o.is_empty());
    source.warn_skipped("the custom properties (extras) of nodes", named(has_extras));
}

fn check_extensions(root: &Root, source: &mut Source) -> Parsed<()> {
    let unknown = |name: &&String| !EXTENSIONS.contains(&name.as_str());
    // Without these the geometry is still right.
    let cosmetic = |name: &String| {
        ["material", "texture", "light"]
            .iter()
            .any(|word| name.contains(word))
    };
    if let Some(name) = root
        .extensions_required
        .iter()
        .filter(unknown)
        .find(|name| !cosmetic(name))
    {
        return Err(Fault::new(
            "extensionsRequired",
            format!(
                "{} is not supported; export the model without it",
                quoted(name)
            ),
        )
        .of_kind(ErrorKind::Unsupported));
    }
    source.warn_skipped("extensions", root.extensions_used.iter().filter(unknown));
    Ok(())
}
