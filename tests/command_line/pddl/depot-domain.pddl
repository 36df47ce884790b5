; Every construct that the PDDL reader takes, in a small delivery domain.
(DEFINE (DOMAIN Depot)
  (:requirements :adl :typing :durative-actions :duration-inequalities :fluents :timed-initial-literals)
  (:types van bike - vehicle
          vehicle parcel - thing
          van - powered
          place)
  (:constants hub - place)
  (:predicates (at ?t - thing ?p - place)
               (in ?x - parcel ?v - (either van bike))
               (road ?from ?to - place)
               (open ?p - place)
               (stamped ?x - parcel)
               (Checked-Out ?v - vehicle))
  (:functions (distance ?from ?to - place) (charge ?v - powered) - number
              (trips))

  (:action check-out
    :parameters (?v - vehicle)
    :precondition (and (at ?v hub) (not (checked-out ?v)))
    :effect (checked-out ?v))

  (:durative-action recharge
    :parameters (?v - van)
    :duration (and (>= ?duration 1) (<= ?duration 4))
    :condition (over all (at ?v hub))
    :effect (at end (increase (charge ?v) (* 5 ?duration))))

  (:durative-action drive
    :parameters (?v - van ?from ?to - place)
    :duration (= ?duration (/ (distance ?from ?to) 7))
    :condition (and (at start (at ?v ?from))
                    (at start (checked-out ?v))
                    (at start (not (= ?from ?to)))
                    (at start (or (road ?from ?to) (road ?to ?from)))
                    (at start (>= (charge ?v) 5))
                    (at end (open ?to)))
    :effect (and (at start (not (at ?v ?from)))
                 (at start (decrease (charge ?v) 5))
                 (at end (at ?v ?to))
                 (at end (increase (trips) 1))))

  (:durative-action load
    :parameters (?x - parcel ?v - (either van bike) ?p - place)
    :duration (= ?duration 1)
    :condition (and (at start (at ?x ?p)) (over all (at ?v ?p)))
    :effect (and (at start (not (at ?x ?p))) (at end (in ?x ?v))))

  (:durative-action unload-all
    :parameters (?v - vehicle ?p - place)
    :duration (= ?duration 2)
    :condition (and (over all (at ?v ?p))
                    (at start (exists (?x - parcel) (in ?x ?v))))
    :effect (forall (?x - parcel)
              (when (at start (in ?x ?v))
                    (at end (and (not (in ?x ?v)) (at ?x ?p) (stamped ?x)))))))
