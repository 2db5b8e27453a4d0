# For speed.py: prints the best of seven times for 10 folds x 41 values, and the lambda chosen.
suppressMessages(library(glmnet))
games <- read.csv(commandArgs(trailingOnly = TRUE)[1])
lambdas <- 10^seq(3, -1, length.out = 41) * 2 / nrow(games)
teams <- union(games$home, games$away)
set.seed(0)
cross_validate <- function(shape) {
  x <- shape(sapply(teams, function(team) (games$home == team) - (games$away == team)))
  cv.glmnet(x, as.numeric(games$home_score > games$away_score), family = "binomial", alpha = 0,
            lambda = lambdas, nfolds = 10, intercept = FALSE, standardize = FALSE)
}
shapes <- list(identity, function(x) Matrix::Matrix(x, sparse = TRUE))
times <- sapply(rep(shapes, 7), function(shape) system.time(cross_validate(shape))[["elapsed"]])
cat(min(times), cross_validate(identity)$lambda.min * nrow(games) / 2, "\n")
