"""Measurements that take too long for the tests: python -m tests.benchmarks --help"""
