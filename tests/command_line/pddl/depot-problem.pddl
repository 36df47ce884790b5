(define (problem two-parcels)
  (:domain depot)
  (:objects van1 - van
            shop - place
            box letter - parcel
            shop - place)
  (:init (at van1 hub) (at box hub) (at letter hub)
         (road hub shop) (open hub)
         (= (distance hub shop) 10) (= (distance shop hub) 10)
         (= (charge van1) 5) (= (trips) 0)
         (at 2 (open shop)))
  (:goal (and (at box shop)
              (forall (?x - parcel) (imply (at ?x shop) (stamped ?x)))))
  (:metric minimize (total-time)))
