# Records cutreeDynamic's branches, without its PAM stage, for tree/test_branches.py. From this
# folder: Rscript branches.R. Needs dynamicTreeCut and jsonlite. The points are made up, from a
# fixed seed: five clouds of unequal size and spread, and 50 points of class 0 around them.
set.seed(2008)
planted <- function() {
  classes <- rep(0:5, c(50, sample(20:70, 5)))
  centres <- matrix(runif(6 * 4, -60, 60), 6)
  noise <- matrix(rnorm(length(classes) * 4), ncol = 4)
  points <- centres[classes + 1, ] + runif(6, 4, 14)[classes + 1] * noise
  points[classes == 0, ] <- runif(50 * 4, -90, 90)
  points <- round(points)
  d <- dist(points)
  found <- sapply(c("average", "complete", "ward.D2"), simplify = FALSE, function(method) {
    unname(dynamicTreeCut::cutreeDynamic(hclust(d, method),
      minClusterSize = 15, distM = as.matrix(d), pamStage = FALSE, verbose = 0
    ))
  })
  list(points = points, classes = classes, found = found)
}
jsonlite::write_json(replicate(4, planted(), simplify = FALSE), "branches.json")
