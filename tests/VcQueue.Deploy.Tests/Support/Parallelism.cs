// The classes mostly wait, for a build or for an alert, so more of them run at once than a small machine has cores.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]
