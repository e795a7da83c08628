#include "bdr/tb/prove/diagram.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

#include "bdr/support/interrupt.h"
#include "bdr/support/parallel.h"

namespace bdr::proof {
namespace {

struct DiagramTooLarge {};

// Reduced, ordered diagrams whose edges may invert. An edge is a Lit that names a vertex, and
// vertex 0 is false. Nothing is freed: a manager serves one case.
class Diagrams {
 public:
  Lit variable(std::uint32_t level) { return vertex(level, kFalse, kTrue); }

  Lit both(Lit f, Lit g) {
    if (f > g) std::swap(f, g);
    if (f == kFalse || f == ~g) return kFalse;
    if (f == kTrue || f == g) return g;
    return expand(f, g, f.code, g.code, [this](Lit x, Lit y) { return both(x, y); });
  }

  Lit differ(Lit f, Lit g) {
    const bool invert = f.inverted() != g.inverted();
    const Lit x = Lit::of(std::min(f.node(), g.node()));
    const Lit y = Lit::of(std::max(f.node(), g.node()));
    if (x == kFalse || x == y) return (x == y ? kFalse : y).inverted_if(invert);
    // The key is in the opposite order to that of both().
    return expand(x, y, y.code, x.code, [this](Lit p, Lit q) { return differ(p, q); })
        .inverted_if(invert);
  }

  // Coudert and Madre's generalized cofactor: equal to f wherever `care` holds. It commutes with
  // every gate, so applying it to a circuit's inputs confines the circuit to `care`.
  Lit constrain(Lit f, Lit care) {
    if (care == kTrue || f.is_constant()) return f;
    const std::uint64_t key = (static_cast<std::uint64_t>(f.code) << 32) | care.code;
    if (const auto known = constrained_.find(key); known != constrained_.end())
      return known->second;
    const std::uint32_t level = std::min(level_of(f), level_of(care));
    const auto [f_low, f_high] = branches(f, level);
    const auto [care_low, care_high] = branches(care, level);
    const Lit low = care_low == kFalse ? constrain(f_high, care_high) : constrain(f_low, care_low);
    const Lit high = care_high == kFalse ? low : constrain(f_high, care_high);
    return constrained_[key] = vertex(level, low, high);
  }

  // The values on one path to true, by level.
  [[nodiscard]] std::vector<std::pair<std::uint32_t, bool>> path(Lit f) const {
    std::vector<std::pair<std::uint32_t, bool>> values;
    while (!f.is_constant()) {
      const auto [low, high] = branches(f, level_of(f));
      values.emplace_back(level_of(f), low == kFalse);
      f = low == kFalse ? high : low;
    }
    return values;
  }

 private:
  struct Vertex {
    std::uint32_t level;
    Lit low;  // Never inverted, which makes the form canonical.
    Lit high;
    NodeId next;  // In the same bucket.
  };
  struct Memo {
    std::uint32_t first = 0, second = 0;
    Lit result{};
  };
  static constexpr std::size_t kMostVertices = std::size_t{1} << 24;
  static constexpr std::size_t kFirstBuckets = std::size_t{1} << 14;

  static std::size_t mix(std::uint32_t a, std::uint32_t b, std::uint32_t c) {
    return (a * 0x9E3779B97F4A7C15ULL + b * 0xC2B2AE3D27D4EB4FULL + c * 0x165667B19E3779F9ULL) >>
           32;
  }

  [[nodiscard]] std::uint32_t level_of(Lit f) const { return vertices_[f.node()].level; }

  [[nodiscard]] std::pair<Lit, Lit> branches(Lit f, std::uint32_t level) const {
    const Vertex& top = vertices_[f.node()];
    if (top.level != level) return {f, f};
    return {top.low.inverted_if(f.inverted()), top.high.inverted_if(f.inverted())};
  }

  template <typename Operation>
  Lit expand(Lit f, Lit g, std::uint32_t first, std::uint32_t second, Operation operation) {
    const std::size_t slot = mix(first, second, 0) & (memos_.size() - 1);
    if (memos_[slot].first == first && memos_[slot].second == second) return memos_[slot].result;
    const std::uint32_t level = std::min(level_of(f), level_of(g));
    const auto [f_low, f_high] = branches(f, level);
    const auto [g_low, g_high] = branches(g, level);
    const Lit low = operation(f_low, g_low);
    const Lit result = vertex(level, low, operation(f_high, g_high));
    memos_[slot] = {first, second, result};
    return result;
  }

  NodeId& bucket(std::uint32_t level, Lit low, Lit high) {
    return buckets_[mix(low.code, high.code, level) & (buckets_.size() - 1)];
  }

  Lit vertex(std::uint32_t level, Lit low, Lit high) {
    if (low == high) return low;
    const bool invert = low.inverted();
    low = low.inverted_if(invert);
    high = high.inverted_if(invert);
    NodeId& head = bucket(level, low, high);
    for (NodeId id = head; id != 0; id = vertices_[id].next) {
      const Vertex& other = vertices_[id];
      if (other.low == low && other.high == high && other.level == level)
        return Lit::of(id).inverted_if(invert);
    }
    const auto id = static_cast<NodeId>(vertices_.size());
    vertices_.push_back({level, low, high, std::exchange(head, id)});
    if (vertices_.size() == buckets_.size()) grow();
    return Lit::of(id).inverted_if(invert);
  }

  void grow() {
    if (buckets_.size() >= kMostVertices) throw DiagramTooLarge{};
    buckets_.assign(4 * buckets_.size(), 0);
    memos_.resize(buckets_.size() / 16);
    for (NodeId id = 1; id < std::ssize(vertices_); ++id) {
      Vertex& moved = vertices_[id];
      moved.next = std::exchange(bucket(moved.level, moved.low, moved.high), id);
    }
  }

  std::vector<Vertex> vertices_{{~0U, kFalse, kFalse, 0}};
  std::vector<NodeId> buckets_ = std::vector<NodeId>(kFirstBuckets);
  std::vector<Memo> memos_ = std::vector<Memo>(kFirstBuckets / 4);
  std::unordered_map<std::uint64_t, Lit> constrained_;
};

// Empty when the time runs out.
std::optional<Lit> build_diagram(const Graph& graph, Diagrams& diagrams, Lit root,
                                 Substitution edges, const Deadline& deadline) {
  const auto edge = [&](Lit bit) { return image_of(edges, bit); };
  edges[0] = kFalse;
  for (const NodeId id : graph.cone({root})) {
    const Node& node = graph[id];
    if (!node.is_gate()) continue;
    check_interrupt();
    if (deadline.passed()) return std::nullopt;
    const Lit result = node.op == Op::And ? diagrams.both(edge(node.in[0]), edge(node.in[1]))
                                          : diagrams.differ(edge(node.in[0]), edge(node.in[1]));
    edges[id] = result;
  }
  return edge(root);
}

Decision decide_case(const Graph& graph, Lit function, const DiagramCase& one,
                     const Deadline& deadline) {
  std::vector<NodeId> order = graph.support({function, one.condition});
  std::ranges::stable_sort(order, {}, [&](NodeId id) {
    const auto place = std::ranges::find(one.order, id);
    return place == one.order.end() ? -1 : place - one.order.begin();
  });
  Diagrams diagrams;
  Substitution inputs;
  for (std::uint32_t level = 0; level < order.size(); ++level)
    inputs[order[level]] = diagrams.variable(level);
  const std::optional<Lit> care = build_diagram(graph, diagrams, one.condition, inputs, deadline);
  if (!care) return {Answer::Unknown, kOutOfTime};
  if (*care == kFalse) return {Answer::Never};
  for (auto& input : inputs) input.second = diagrams.constrain(input.second, *care);
  const std::optional<Lit> confined = build_diagram(graph, diagrams, function, inputs, deadline);
  if (!confined) return {Answer::Unknown, kOutOfTime};
  const Lit hits = diagrams.both(*confined, *care);
  Decision decision{hits == kFalse ? Answer::Never : Answer::Sometimes, "decision diagrams"};
  for (const auto& [level, value] : diagrams.path(hits)) decision.witness[order[level]] = value;
  return decision;
}

// A gate that, whatever its value, makes a tenth of the others needless; or else true. The path
// that it shuts out would add bits that are far apart in the order.
Lit path_select(Graph& graph, Lit function) {
  constexpr int kFewestReaders = 32;
  const std::vector<NodeId> cone = graph.cone({function});
  std::map<NodeId, int> readers;
  for (const NodeId id : cone) {
    for (const Lit bit : graph[id].fanins()) ++readers[bit.node()];
  }
  Lit select = kTrue;
  std::size_t fewest = cone.size() - cone.size() / 10;
  for (const auto& [id, count] : readers) {
    if (count < kFewestReaders || !graph[id].is_gate()) continue;
    std::size_t left = 0;
    for (const Lit value : {kFalse, kTrue})
      left = std::max(left, graph.cone(graph.substitute({function}, {{id, value}})).size());
    if (left >= fewest) continue;
    fewest = left;
    select = Lit::of(id);
  }
  return select;
}

}  // namespace

Decision decide_by_diagrams(Graph& graph, Lit facts, Lit function, std::vector<DiagramCase> cases,
                            const Deadline& deadline) {
  DiagramCase rest{kTrue, cases.empty() ? std::vector<NodeId>() : cases.back().order};
  for (const DiagramCase& one : cases) rest.condition = graph.both(rest.condition, ~one.condition);
  cases.push_back(rest);
  const Lit select = path_select(graph, function);
  Word functions;
  for (const DiagramCase& one : std::exchange(cases, {})) {
    for (const Lit path : {select, ~select}) {
      if (path == kFalse) continue;
      Substitution taken;
      bind(taken, path, kTrue);
      functions.push_back(graph.substitute({function}, taken).front());
      cases.push_back({all(graph, {facts, one.condition, path}), one.order});
    }
  }
  Decision overall{Answer::Never, fmt::format("decision diagrams, {} cases", cases.size())};
  std::mutex mutex;
  // A large case holds hundreds of megabytes.
  constexpr int kMostJobs = 8;
  parallel_for(cases.size(), std::min(default_jobs(), kMostJobs), [&](std::size_t index) {
    std::unique_lock lock(mutex);
    if (!overall.never()) return;
    lock.unlock();
    Decision decision{Answer::Unknown, "the decision diagrams grew too large"};
    try {
      decision = decide_case(graph, functions[index], cases[index], deadline);
    } catch (const DiagramTooLarge&) {
      // The decision says so.
    }
    lock.lock();
    if (!decision.never() && overall.answer != Answer::Sometimes) overall = std::move(decision);
  });
  return overall;
}

}  // namespace bdr::proof
