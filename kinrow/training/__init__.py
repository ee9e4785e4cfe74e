"""What learners share: self-play, targets, the replay buffer, optimisers, layers and fits."""
