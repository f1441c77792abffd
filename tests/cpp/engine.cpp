#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <vector>

#include "testing.hpp"

namespace testing {
namespace {

using Leaf = std::uint64_t;

Leaf mix(Leaf a, Leaf b) {
  a = (a ^ b) * 0x9e3779b97f4a7c15u;
  return a ^ a >> 29;
}

// Of the clusters and every bit of their intervals, whatever the order of rows and children.
Leaf fingerprint(const Tree& tree, bool reversed = false) {
  std::vector<Leaf> prints;
  for (size_t i = 0; i < tree.leaves; ++i)
    prints.push_back(mix(1, reversed ? tree.leaves - i : i + 1));
  for (size_t node = 0; node < tree.nodes(); ++node) {
    Leaf print = 0;
    for (const Id child : children_of(tree, node)) print += prints[child];
    for (const double value : {tree.lower[node], tree.upper[node], tree.natural[node]}) {
      print = mix(print, bit_cast<Leaf>(value));
    }
    prints.push_back(print);
  }
  return prints.back();
}

// For ci/platforms.sh, which compares these lines between compilers and processors.
Leaf printed(Leaf print) {
  std::printf("fingerprint %llx\n", static_cast<unsigned long long>(print));
  return print;
}

std::vector<double> printed(std::vector<double> values) {
  Leaf print = 0;
  for (const double value : values) print = mix(print, value == value ? bit_cast<Leaf>(value) : 1);
  printed(print);
  return values;
}

Tree printed(Tree tree) {
  printed(tree.lower), printed(tree.upper), printed(tree.height);
  return tree;
}

std::vector<double> reversed_rows(const std::vector<double>& cells, size_t width) {
  std::vector<double> reversed;
  for (size_t at = cells.size(); at > 0; at -= width) {
    reversed.insert(reversed.end(), &cells[at - width], &cells[at - 1] + 1);
  }
  return reversed;
}

std::vector<double> condense(const Proximities& source, size_t threads = 1) {
  std::vector<double> values(pairs_of(source.items()));
  Team team(threads, {});
  write_condensed(source, team, values.data());
  return values;
}

TEST(the_papers_figure) {
  const int condensed[] = {2, 4, 7, 2, 5, 3};
  const Tree tree = cluster_condensed(condensed, 4, with(Method::average));
  CHECK((tree.children == std::vector<std::int64_t>{0, 1, 2, 3, 4}));
  CHECK((tree.lower == std::vector<double>{2, 5} && tree.upper == std::vector<double>{4, 5}));
  CHECK(tree.natural[0] == 8.0 / 3);
  CHECK(cluster_condensed(condensed, 1).nodes() == 0);
}

TEST(a_run_stops_before_the_first_step_beyond_until) {
  const int condensed[] = {2, 4, 7, 2, 5, 3};
  for (const Method method : {Method::single, Method::average}) {
    Options options = with(method);
    options.until = 2;
    CHECK(
        (cluster_condensed(condensed, 4, options).children == std::vector<std::int64_t>{0, 1, 2}));
    options.until = 1.9;
    CHECK(cluster_condensed(condensed, 4, options).nodes() == 0);
  }
}

TEST(sources_that_find_their_short_pairs_give_the_trees_of_their_matrices) {
  constexpr size_t rows = 400, width = 96;
  std::vector<std::uint16_t> codes(rows * width, 1);
  for (size_t row = 1; row < rows; ++row) {
    std::copy_n(&codes[mix(row, 1) % row * width], width, &codes[row * width]);
    for (Leaf k = 2; k < 7; ++k)
      codes[row * width + mix(row, k << 20) % width] = static_cast<std::uint16_t>(k > 2 ? row : 0);
  }
  const CodeTable<std::uint16_t> profiles(codes.data(), rows, width, false);
  const std::vector<double> matrix = condense(profiles);
  std::vector<std::int64_t> places;
  std::vector<double> values;
  for (size_t at = 0; at < matrix.size(); ++at) {
    if (matrix[at] < 9)
      places.push_back(static_cast<std::int64_t>(at)), values.push_back(matrix[at]);
  }
  const PairList list(places.data(), values.data(), values.size(), rows, 9);
  Setup setup;
  setup.costs.free_bytes = 0;
  for (const Proximities* source : std::initializer_list<const Proximities*>{&profiles, &list}) {
    for (const Method method : {Method::single, Method::complete}) {
      Options options = with(method);
      options.threads = 3, options.until = 4;
      const Tree tree = printed(Run(*source, options).cluster(setup));
      const Tree plain = cluster_condensed(condense(*source).data(), rows, options);
      CHECK(tree.nodes() > 20 && tree.children == plain.children && tree.upper == plain.upper);
    }
  }
}

std::vector<float> mostly_zeros(size_t count) {
  std::vector<float> cells(count);
  for (size_t at = 0; at < count; ++at) {
    const Leaf bits = mix(mix(at, 5), 7);
    if (bits % 3 == 0) cells[at] = static_cast<float>(bits % 1000) / 7;
  }
  return cells;
}

TEST(a_screen_is_within_its_slack_and_its_passes_give_the_plain_tree) {
  constexpr size_t rows = 250, width = 45;
  const std::vector<float> cells = mostly_zeros(rows * width);
  const NumberTable table(cells.data(), rows, width, Metric::euclidean, 2);
  const std::vector<double> matrix = condense(table);
  Team team(2, {});
  const Screen& screen = table.screen(team);
  std::vector<double> rough(rows * rows);
  screen.read(first_ids(rows), first_ids(rows), {rough.data(), rows}, team.caller());
  printed(rough);
  for (Id i = 0; i < rows; ++i) {
    for (Id j = i + 1; j < rows; ++j) {
      const double gap = matrix[row_origin(rows, i) + j], slack = screen.slack(i) + screen.slack(j);
      CHECK(std::abs(std::sqrt(rough[i * rows + j]) - gap) <= slack && slack < gap / 1000);
    }
  }
  Setup setup;
  setup.costs.free_bytes = setup.costs.short_pair = 0, setup.costs.row_pair = 1000;
  setup.costs.pairs_an_item = 2, setup.costs.least_screened_blocks = 0;
  for (const Method method : {Method::complete, Method::ward_d2}) {
    Options options = with(method);
    options.threads = 3;
    CHECK(printed(Run(table, options).cluster(setup)).children ==
          cluster_condensed(matrix.data(), rows, options).children);
  }
}

TEST(sparse_rows_and_few_set_bits_give_the_plain_distances) {
  constexpr size_t rows = 300, width = 40, words = 8;
  const std::vector<float> cells = mostly_zeros(rows * width);
  std::vector<std::int64_t> starts{0};
  std::vector<std::int32_t> columns;
  std::vector<float> values, flags(rows * 64 * words);
  std::vector<Word> bits(rows * words);
  for (size_t at = 0; at < cells.size(); ++at) {
    if (cells[at] != 0) {
      columns.push_back(static_cast<std::int32_t>(at % width)), values.push_back(cells[at]);
      const size_t bit = at / width * 64 * words + at % width * 13;
      flags[bit] = 1, bits[bit / 64] |= Word{1} << bit % 64;
    }
    if ((at + 1) % width == 0) starts.push_back(static_cast<std::int64_t>(values.size()));
  }
  for (const Metric metric : {Metric::correlation, Metric::euclidean, Metric::ruzicka}) {
    const auto own =
        condense(SparseTable(starts.data(), columns.data(), values.data(), rows, width, metric), 2);
    const auto plain = condense(NumberTable(cells.data(), rows, width, metric, 2));
    printed(own);
    for (size_t at = 0; at < own.size(); ++at) CHECK(std::abs(own[at] / plain[at] - 1) < 1e-13);
  }
  CHECK(printed(condense(BitTable(bits.data(), rows, 64 * words, false, Count::binary), 2)) ==
        condense(NumberTable(flags.data(), rows, 64 * words, Metric::ruzicka, 2)));
}

TEST(only_neighbours_merge) {
  const double line[] = {0, 9, 1, 10, 11};
  for (const Method method : {Method::single, Method::average, Method::ward_d2}) {
    Options options = with(method);
    options.connectivity = {{0, 1}, {2, 1}, {3, 4}, {4, 3}};
    const Tree tree = printed(cluster_table({line, 5, 1}, options));
    CHECK((tree.children == std::vector<std::int64_t>{3, 4, 1, 2, 0, 6}));
    CHECK(method != Method::single || tree.height[2] == 1);
  }
}

TEST(row_order_threads_and_vector_width_change_no_bit) {
  for (const unsigned levels : {5u, 1000u}) {
    const size_t rows = 1000, width = 5;
    const std::vector<double> cells = ratings(rows * width, levels),
                              turned = reversed_rows(cells, width);
    for (const Method method : all_methods) {
      use_simd(Simd::baseline);
      const Leaf expected = fingerprint(cluster_table({cells.data(), rows, width}, with(method)));
      printed(expected);
      use_simd(levels == 5 ? Simd::avx2 : Simd::avx512);
      CHECK(fingerprint(cluster_table({turned.data(), rows, width}, with(method, 3)), true) ==
            expected);
    }
  }
}

TEST(rounds_give_the_clusters_of_the_rows_and_the_same_bits_in_parts) {
  for (const unsigned levels : {5u, 1000u}) {
    const size_t rows = 600, width = 4;
    const std::vector<double> cells = ratings(rows * width, levels);
    const NumberTable table(cells.data(), rows, width, Metric::euclidean, 2);
    const std::vector<double> matrix = condense(table);
    for (const Method method : {Method::complete, Method::average, Method::centroid_d2,
                                Method::ward_d, Method::versatile}) {
      const Options options = with(method, 3);
      Setup setup = many_rounds();
      const Tree tree = Run(table, options).cluster(setup);
      printed(fingerprint(tree));
      CHECK(tree.children == Run(table, options).cluster(on_rows()).children);
      CHECK(tree.children ==
            Run(Condensed<double>(matrix.data(), rows), options).cluster(setup).children);
      setup.send = [&](const char*, const std::string& request, const auto& take) {
        for (const size_t part : {2u, 0u, 1u}) {
          Run far_away(table, options);
          take(serve(request, *make_linkage(options), far_away.leaves(), far_away.team(),
                     {part, 3}));
        }
      };
      CHECK(fingerprint(Run(table, options).cluster(setup)) == fingerprint(tree));
    }
  }
}

TEST(the_spanning_forest_gives_what_the_plain_loop_gives) {
  for (const size_t rows : {2u, 257u, 700u}) {
    const std::vector<double> cells = ratings(rows * 3, 14);
    const std::vector<double> matrix =
        condense(NumberTable(cells.data(), rows, 3, Metric::manhattan, 2));
    const Condensed<double> source(matrix.data(), rows);
    Options options = with(Method::single, 3);
    options.similarity = rows == 257;
    options.atol = 0.05;
    Run plain(source, options);
    const Tree on_a_store = Rounds(plain.leaves(), options, plain.team(), {}, plain.ties).run();
    CHECK(fingerprint(Run(source, options).cluster()) == fingerprint(on_a_store));
  }
}

TEST(the_index_changes_no_bit) {
  for (const unsigned levels : {25u, 100'000u}) {
    const std::vector<double> cells = ratings(700 * 2, levels);
    for (const Method method : {Method::single, Method::average}) {
      Leaf prints[2];
      for (const size_t indexed : {0u, 1u}) {
        Setup setup = many_rounds();
        setup.costs.most_opened = 2.0 * static_cast<double>(indexed);
        const NumberTable table(cells.data(), 700, 2, Metric::euclidean, 2);
        const Options options = with(method, 3), ward = with(Method::ward_d2, 3);
        prints[indexed] =
            mix(fingerprint(Run(table, options).cluster(setup)),
                fingerprint(Run(table, ward).cluster(on_centroids(setup.costs.most_opened))));
      }
      CHECK(printed(prints[0]) == prints[1]);
    }
  }
}

TEST(parts_add_up_to_the_whole) {
  const std::vector<double> cells = ratings(900 * 4, 6);
  const NumberTable table(cells.data(), 900, 4, Metric::euclidean, 2);
  const Options options = with(Method::single, 2);
  Run run(table, options);
  Forest forest(900);
  for (size_t part = 0; part < 3; ++part)
    forest.add(spanning_forest(run.leaves(), run.team(), {part, 3}));
  const SingleLinkage linkage(run.leaves(), forest);
  std::vector<double> widest = linkage.widest(run.team(), {0, 2});
  const std::vector<double> rest = linkage.widest(run.team(), {1, 2});
  for (size_t node = 0; node < rest.size(); ++node)
    widest[node] = greater(widest[node], rest[node]);
  CHECK(fingerprint(linkage.tree(widest)) == fingerprint(run.cluster()));
}

TEST(centroids_and_pair_groups_give_the_clusters_of_the_rows) {
  const std::vector<double> cells = ratings(600 * 3, 100'000);
  const NumberTable table(cells.data(), 600, 3, Metric::euclidean, 2);
  for (const Method method : {Method::ward_d2, Method::centroid_d2}) {
    const Options options = with(method, 2);
    const Tree plain = Run(table, options).cluster(on_rows());
    for (const Tree& tree :
         {Run(table, options).cluster(on_centroids(0)), Run(table, options).cluster_as_r().tree}) {
      CHECK(tree.children == plain.children);
      CHECK(std::abs(tree.height.back() / plain.height.back() - 1) < 1e-12);
    }
  }
}

// Without ties the pair-group loop does the same arithmetic.
TEST(rows_have_the_bits_of_the_pair_group_loop) {
  std::vector<double> cells = ratings(900 * 3, 1'000'000'000);
  for (const bool chain : {false, true}) {
    for (size_t i = 0; chain && i < cells.size(); ++i) cells[i] += 1e8 * static_cast<double>(i * i);
    const NumberTable table(cells.data(), 900, 3, Metric::euclidean, 2);
    for (const Method method :
         {Method::complete, Method::average, Method::centroid_d2, Method::ward_d}) {
      const Options options = with(method, 3);
      CHECK(fingerprint(Run(table, options).cluster(on_rows())) ==
            fingerprint(Run(table, options).cluster_as_r().tree));
    }
  }
}

TEST(ties_are_broken_as_r_breaks_them_on_every_store) {
  for (const unsigned levels : {3u, 9u}) {
    const std::vector<double> cells = ratings(500 * 3, levels, 1);
    const NumberTable table(cells.data(), 500, 3, Metric::euclidean, 2);
    const auto by_position = [&](Method method, const Setup& setup) {
      const Options options = with(method, 3);
      Run run(table, options);
      run.ties.ranks = first_ids(500);
      return run.cluster(setup).children;
    };
    for (const Method method : {Method::single, Method::complete}) {
      const Tree expected = Run(table, with(method)).cluster_as_r().tree;
      CHECK(by_position(method, on_rows()) == expected.children);
      CHECK(by_position(method, many_rounds()) == expected.children);
    }
    for (const Setup& setup : {many_rounds(), on_centroids(0), on_centroids(2)}) {
      CHECK(by_position(Method::ward_d2, setup) == by_position(Method::ward_d2, on_rows()));
    }
  }
}

TEST(the_order_of_the_data_ignores_positions) {
  for (const unsigned levels : {2u, 6u}) {
    const size_t rows = 700, width = 3;
    const std::vector<double> cells = ratings(rows * width, levels);
    const NumberTable table(cells.data(), rows, width, Metric::manhattan, 2);
    const std::vector<Id> labels = first_ids(rows), backwards(labels.rbegin(), labels.rend());
    Team one(1, {}), three(3, {});
    const DataOrder order = DataSorter(table, {}, labels, one).run(row_totals(table, one));
    const Selection other(table, backwards);
    const DataOrder turned = DataSorter(other, {}, backwards, three).run(row_totals(other, three));
    for (size_t at = 0; at < rows; ++at) CHECK(order.items[at] == backwards[turned.items[at]]);
    CHECK(!order.others_by_position && order.twins_by_position.low == infinity);
  }
}

TEST(every_metric_is_the_same_alone_and_in_a_tile) {
  const size_t rows = 70, width = 300;
  std::vector<double> cells = ratings(rows * width, 4, 1);
  const std::vector<std::uint8_t> codes(cells.begin(), cells.end());
  const std::vector<Word> words(cells.begin(), cells.begin() + rows * 4);
  const auto check = [&](const Proximities& source, bool calls_the_c_library = false) {
    const std::vector<double> all = condense(source, 2);
    if (!calls_the_c_library) printed(all);
    Team team(1, {});
    for (Id j = 4; j < rows; ++j) {
      const Id i = 3;
      double alone = 0;
      source.read({&j, 1}, {&i, 1}, {&alone, 1}, team.caller());
      CHECK(alone == all[row_origin(rows, i) + j]);
    }
  };
  check(CodeTable<std::uint8_t>(codes.data(), rows, width, true));
  check(BitTable(words.data(), rows, 256, false, Count::dice));
  std::vector<std::int64_t> starts(rows + 1);
  std::iota(starts.begin(), starts.end(), 0);
  const std::vector<std::int32_t> places(rows, 7);
  check(AlignedTable(codes.data(), rows, width, {999, starts.data(), places.data(), words.data()},
                     true));
  for (const double gap : {1.0, not_a_number}) {
    cells[3 * width + 1] = gap;
    check(GowerTable(cells.data(), rows, std::vector<unsigned char>(width, 1)));
    for (int metric = 0; metric <= static_cast<int>(Metric::ruzicka); ++metric) {
      check(NumberTable(cells.data(), rows, width, static_cast<Metric>(metric), 3),
            static_cast<Metric>(metric) == Metric::minkowski);
    }
  }
}

TEST(a_tree_fits_its_own_cophenetic_matrix) {
  const std::vector<double> cells = ratings(300 * 2, 30);
  const Tree tree = cluster_table({cells.data(), 300, 2});
  const Cophenetic joins(tree, tree.height);
  const std::vector<double> matrix = condense(joins);
  CHECK(cluster_condensed(matrix.data(), 300).children == tree.children);
  Team team(2, {});
  CHECK(measure_fit(Condensed<double>(matrix.data(), 300), joins, 1, team).squared_error == 0);
}

TEST(silhouettes_orders_and_resampled_angles_of_a_small_table) {
  const double cells[] = {0, 1, 3, 0, 2, 9, 1, 7, 2, 5, not_a_number, 1};
  Team team(2, {});
  const NumberTable line(cells, 4, 1, Metric::euclidean, 2);
  const Partitions partitions{{0, 0, 1, 2}, {{0, 1, 0}}};
  CHECK(SilhouetteSweep(line, partitions).run(team).widths[0] == 2.5 / 3);
  const double square[] = {0, 1, 2, 1, 0, 3, 2, 3, 0};
  CHECK((OptimalOrder(square, 3, {0, 1, 3, 2}, team).run() == std::vector<Id>{1, 0, 2}));
  const std::vector<double> once(4 * lanes, 1),
      plain = condense(NumberTable(cells, 3, 4, Metric::correlation, 2));
  std::vector<double> resampled(3 * lanes);
  ResampledAngles({cells, 4}, 3, true, once.data()).write(resampled.data(), team.caller());
  for (size_t at = 0; at < resampled.size(); ++at)
    CHECK(std::abs(resampled[at] - plain[at % 3]) < 1e-14);
}

TEST(logarithm_and_exponential_are_accurate) {
  for (double x = -700; x < 700; x += 0.137) {
    CHECK(std::abs(scaled_exp(1, x) / std::exp(x) - 1) < 4 * epsilon);
    const double y = std::exp(x);
    CHECK(std::abs(log_ratio(y, 1) - std::log(y)) <= 4 * epsilon * std::abs(x));
  }
  CHECK(std::abs(scaled_exp(1e-300, log_ratio(1e300, 1e-300)) / 1e300 - 1) < 1e-12);
}

TEST(scattered_cells_are_read_and_requested_once_in_tiles_of_any_shape) {
  const size_t most = 2 * requests_ahead + 1;
  const std::vector<Id> ids = first_ids(most), values = first_ids(most * most);
  for (const size_t height : {size_t{0}, size_t{1}, size_t{3}, most}) {
    for (const size_t width : {size_t{0}, size_t{1}, size_t{7}, requests_ahead, most}) {
      std::vector<double> tile(most * most, -1);
      std::vector<int> visits(most * most);
      gather_scattered(Ids(ids).slice(0, height), Ids(ids).slice(0, width), {tile.data(), most},
                       [&](Id row, Id column) {
                         ++visits[row * most + column];
                         return &values[row * most + column];
                       });
      size_t wrong = 0;
      for (const Id at : values) {
        const bool inside = at / most < height && at % most < width;
        wrong += tile[at] != (inside ? at : -1.0) || visits[at] != (inside ? 2 : 0);
      }
      CHECK(wrong == 0);
    }
  }
}

TEST(pair_indices_go_beyond_32_bits) {
  CHECK(row_origin(200'000, 199'998) + 199'999 == 19'999'899'999u);
}

}  // namespace
}  // namespace testing
