// A cage read from standard input, as main.rs writes it:
//
//   vertex, face, crease and corner counts; x y z of each vertex; size and vertices of each face;
//   two vertices and sharpness of each crease; vertex and sharpness of each corner

#pragma once

#include <opensubdiv/far/topologyDescriptor.h>

#include <iostream>
#include <memory>
#include <vector>

struct Cage {
    std::vector<double> positions;
    std::vector<int> sizes, corners, crease_ends, sharp_vertices;
    std::vector<float> crease_sharpness, vertex_sharpness;

    explicit Cage(std::istream& in) {
        auto take = [&](auto& values) { in >> values.emplace_back(); };
        int vertices = 0, faces = 0, creases = 0, sharp = 0;
        in >> vertices >> faces >> creases >> sharp;
        for (int i = 0; i < 3 * vertices; ++i) take(positions);
        for (int i = 0; i < faces; ++i) {
            take(sizes);
            for (int k = 0; k < sizes.back(); ++k) take(corners);
        }
        for (int i = 0; i < creases; ++i) take(crease_ends), take(crease_ends), take(crease_sharpness);
        for (int i = 0; i < sharp; ++i) take(sharp_vertices), take(vertex_sharpness);
    }

    int vertex_count() const { return int(positions.size() / 3); }
    int face_count() const { return int(sizes.size()); }

    std::unique_ptr<OpenSubdiv::Far::TopologyRefiner> refiner() const {
        using namespace OpenSubdiv;
        using Factory = Far::TopologyRefinerFactory<Far::TopologyDescriptor>;
        Far::TopologyDescriptor mesh;
        mesh.numVertices = vertex_count();
        mesh.numFaces = face_count();
        mesh.numVertsPerFace = sizes.data();
        mesh.vertIndicesPerFace = corners.data();
        mesh.numCreases = int(crease_sharpness.size());
        mesh.creaseVertexIndexPairs = crease_ends.data();
        mesh.creaseWeights = crease_sharpness.data();
        mesh.numCorners = int(vertex_sharpness.size());
        mesh.cornerVertexIndices = sharp_vertices.data();
        mesh.cornerWeights = vertex_sharpness.data();
        Sdc::Options rules;
        rules.SetVtxBoundaryInterpolation(Sdc::Options::VTX_BOUNDARY_EDGE_AND_CORNER);
        return std::unique_ptr<Far::TopologyRefiner>(
            Factory::Create(mesh, Factory::Options(Sdc::SCHEME_CATMARK, rules)));
    }
};
