//! `EXT_mesh_gpu_instancing`: each instance becomes a child node with the mesh.

use super::data::Data;
use super::schema::{Attributes, Channel, Node, Target, fault};
use crate::io::source::{Parsed, Source};

/// What a node counts as against the limit on numbers, by the memory that it takes.
const NUMBERS_PER_NODE: usize = 48;

pub(super) fn expand(data: &mut Data, source: &mut Source) -> Parsed<()> {
    for index in 0..data.root.nodes.len() {
        let node = &mut data.root.nodes[index];
        let (Some(instancing), Some(_)) = (node.extensions.instancing.take(), node.mesh) else {
            continue;
        };
        let attributes = &instancing.attributes;
        let is_custom = |name: &&String| !["TRANSLATION", "ROTATION", "SCALE"].contains(&&***name);
        source.warn_skipped(
            "attributes of instances",
            attributes.keys().filter(is_custom),
        );
        let instances = read(data, index, attributes, source)?;
        if instances.is_empty() {
            continue;
        }
        let children = data.root.nodes.len()..data.root.nodes.len() + instances.len();
        for animation in 0..data.root.animations.len() {
            let channels = data.root.animations[animation].channels.iter();
            data.spend(channels.len())?;
            let mut morphing =
                channels.filter(|c| c.target.node == Some(index) && c.target.path == "weights");
            let Some(sampler) = morphing.next_back().map(|channel| channel.sampler) else {
                continue;
            };
            data.spend(NUMBERS_PER_NODE * children.len())?;
            let copy = |child| Channel {
                sampler,
                target: Target {
                    node: Some(child),
                    path: "weights".into(),
                },
            };
            (data.root.animations[animation].channels).extend(children.clone().map(copy));
        }
        data.root.nodes.extend(instances);
        let node = &mut data.root.nodes[index];
        (node.mesh, node.skin) = (None, None);
        node.children.extend(children);
    }
    Ok(())
}

fn read(data: &Data, index: usize, attributes: &Attributes, source: &Source) -> Parsed<Vec<Node>> {
    let triples = |name| attributes.get(name).map(|&a| data.read::<3>(a, source));
    let translations = triples("TRANSLATION").transpose()?;
    let scales = triples("SCALE").transpose()?;
    let rotations = attributes.get("ROTATION").map(|&a| data.read(a, source));
    let rotations = rotations.transpose()?;
    let counts = [
        translations.as_ref().map(Vec::len),
        rotations.as_ref().map(Vec::len),
        scales.as_ref().map(Vec::len),
    ];
    let count = counts.into_iter().flatten().max().unwrap_or(0);
    if counts.into_iter().flatten().any(|other| other != count) {
        let cause = "the attributes of its instances differ in length";
        return Err(fault("nodes", index, cause));
    }
    let node = &data.root.nodes[index];
    data.spend(count.saturating_mul(NUMBERS_PER_NODE + node.name.len() + node.weights.len()))?;
    let instance = |k: usize| Node {
        name: match &*node.name {
            "" => String::new(),
            name => format!("{name}.{k}"),
        },
        mesh: node.mesh,
        skin: node.skin,
        weights: node.weights.clone(),
        translation: translations.as_ref().map(|all| all[k]),
        rotation: rotations.as_ref().map(|all| all[k]),
        scale: scales.as_ref().map(|all| all[k]),
        ..Node::default()
    };
    Ok((0..count).map(instance).collect())
}
