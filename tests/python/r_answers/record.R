# Records R's answers for test_r_answers.py. From this folder: Rscript record.R
# Needs the packages cluster and jsonlite. The tables are made up, from a fixed seed.
library(cluster)
library(jsonlite)

set.seed(2008)
with_gaps <- function(x) replace(x, sample(length(x), length(x) %/% 10), NA)
tables <- list(
  no_ties = matrix(round(rnorm(12 * 5), 4), 12),
  ratings = matrix(sample(0:3, 14 * 4, replace = TRUE), 14),
  tenths = matrix(sample(-2:4, 13 * 3, replace = TRUE) / 10, 13),
  gaps = with_gaps(matrix(round(rnorm(11 * 6), 3), 11)),
  tied_gaps = with_gaps(matrix(sample(0:2, 12 * 7, replace = TRUE), 12))
)
metrics <- c("euclidean", "maximum", "manhattan", "canberra", "binary", "minkowski")
methods <- c("single", "complete", "average", "mcquitty", "centroid", "median", "ward.D", "ward.D2")

# Hexadecimal, since ties depend on the last bit.
exact <- function(x) paste(sprintf("%a", as.numeric(x)), collapse = " ")
whole <- function(x) paste(x, collapse = " ")

describe <- function(tree) {
  n <- length(tree$order)
  answer <- list(
    merge = whole(t(tree$merge)), height = exact(tree$height), order = whole(tree$order),
    cutree = whole(cutree(tree, k = 1:n)),
    cophenetic = whole(match(cophenetic(tree), tree$height))
  )
  if (!is.unsorted(tree$height)) {
    answer$cut_at <- mean(range(tree$height)) * 0.777
    answer$cut <- whole(cutree(tree, h = answer$cut_at))
  }
  answer
}

record <- function(x) {
  trees <- function(d, ...) sapply(methods, function(m) describe(hclust(d, m, ...)), simplify = FALSE)
  members <- rep_len(c(1, 3, 2, 1, 5), nrow(x))
  agnes_heights <- function(method, beta) {
    exact(sort(agnes(dist(x), method = method, par.method = beta)$height))
  }
  list(
    columns = ncol(x), cells = exact(t(x)), scaled = exact(t(scale(x))), members = members,
    dist = sapply(metrics, function(m) exact(dist(x, m, p = 3)), simplify = FALSE),
    trees = list(
      euclidean = trees(dist(x)), manhattan = trees(dist(x, "manhattan")),
      scaled = trees(dist(scale(x))), members = trees(dist(x), members = members)
    ),
    agnes = list(flexible = agnes_heights("flexible", 0.625), gaverage = agnes_heights("gaverage", -0.25))
  )
}

n <- 12
mixed <- data.frame(
  amount = with_gaps(round(runif(n, -5, 20), 1)),
  count = sample(0:9, n, replace = TRUE),
  colour = factor(with_gaps(sample(c("red", "green", "blue"), n, replace = TRUE))),
  grade = ordered(with_gaps(sample(c("b", "c", "e"), n, replace = TRUE)), letters[1:5]),
  present = with_gaps(runif(n) < 0.4),
  constant = 7
)

answers <- list(
  version = R.version.string,
  tables = lapply(tables, record),
  gower = list(table = as.list(mixed), dist = exact(suppressWarnings(daisy(mixed, "gower"))))
)
writeLines(toJSON(answers, auto_unbox = TRUE, digits = NA, na = "null", pretty = 1), "answers.json")
