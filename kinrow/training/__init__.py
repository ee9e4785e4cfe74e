"""The parts that learners share: self-play, targets, the replay buffer, optimisers and trainers."""
