# Records R's answers for test_describe.py and test_scatter.py. From this folder: Rscript describe.R.
# Needs FactoMineR and jsonlite. The table is made up, from a fixed seed.
suppressMessages({
  library(FactoMineR)
  library(jsonlite)
})

set.seed(2026)
groups <- rep(1:4, c(20, 12, 7, 1))
table <- data.frame(
  depth = round(rnorm(40, groups), 2), acid = round(rnorm(40, 7 - groups %% 2), 2),
  stones = rpois(40, groups), gaps = replace(round(rnorm(40, -groups), 2), sample(39, 6), NA),
  soil = factor(ifelse(runif(40) < groups / 4, "wet", sample(c("dry", "peat"), 40, TRUE))),
  owner = factor(sample(c("town", "farm", NA), 40, TRUE, c(0.1, 0.7, 0.2))),
  grazed = factor(runif(40) < 0.9 / groups)
)
found <- catdes(cbind(table, group = factor(groups)), ncol(table) + 1, proba = 1)
rows <- function(tables, columns, unit) {
  do.call(rbind, lapply(names(tables), function(group) {
    x <- tables[[group]]
    data.frame(
      group = as.integer(group), column = rownames(x), mean = x[, columns[1]] / unit,
      overall = x[, columns[2]] / unit, v_test = x[, "v.test"], row.names = NULL
    )
  }))
}

components <- prcomp(table[1:3])
coordinates <- cmdscale(dist(table[1:4], "manhattan"), eig = TRUE)
answers <- list(
  table = as.list(table), groups = groups,
  numbers = as.list(rows(found$quanti, c("Mean in category", "Overall mean"), 1)),
  categories = as.list(rows(found$category, c("Mod/Cla", "Global"), 100)),
  components = list(
    points = unname(components$x[, 1:2]), shares = (components$sdev^2 / sum(components$sdev^2))[1:2]
  ),
  coordinates = list(
    points = unname(coordinates$points),
    shares = coordinates$eig[1:2] / sum(pmax(coordinates$eig, 0))
  )
)
write_json(answers, "describe.json", digits = NA, na = "null")
