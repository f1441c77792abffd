# Records the answers of R's packages for test_metrics.py and the tests in analysis/. From this
# folder: Rscript analysis.R. Needs vegan, cluster, pvclust, dendextend and jsonlite. The tables are
# made up, from a fixed seed.
suppressMessages({
  library(vegan)
  library(cluster)
  library(pvclust)
  library(dendextend)
  library(jsonlite)
})

set.seed(2008)
counts <- matrix(rpois(9 * 8, 1.5), 9)
gaps <- replace(counts + round(runif(72)), sample(72, 7), NA)
ecology <- list(
  counts = counts, gaps = gaps,
  hellinger = c(dist(decostand(counts, "hellinger"))), chord = c(vegdist(counts, "chord")),
  ruzicka = c(vegdist(counts, "jaccard")), ruzicka_gaps = c(vegdist(gaps, "jaccard", na.rm = TRUE)),
  spearman_gaps = c(as.dist(1 - cor(t(gaps), method = "spearman", use = "pairwise.complete.obs")))
)

x <- round(matrix(rnorm(3 * 40), 3)[rep(1:3, c(5, 4, 3)), ] * 0.6 + matrix(rnorm(12 * 40), 12), 3)
rownames(x) <- letters[1:12]
groups <- c(1, 1, 2, 1, 1, 2, 2, 2, 4, 3, 3, 3)
widths <- silhouette(groups, dist(x))

boot <- pvclust(t(x), method.hclust = "average", method.dist = "euclidean", nboot = 5000, quiet = TRUE)

one <- hclust(dist(x), "average")
other <- hclust(dist(x[, 1:9], "manhattan"), "complete")
comparison <- list(
  cophenetic = cor_cophenetic(one, other),
  baker = cor_bakers_gamma(as.dendrogram(one), as.dendrogram(other)),
  robinson_foulds = c(dist.dendlist(dendlist(as.dendrogram(one), as.dendrogram(other))))
)

answers <- list(
  ecology = ecology, x = unname(x), groups = groups, neighbor = widths[, "neighbor"],
  width = widths[, "sil_width"], support = as.list(boot$edges[c("au", "bp", "se.au", "se.bp")]),
  comparison = comparison
)
write_json(answers, "analysis.json", digits = NA, auto_unbox = TRUE, na = "null")
